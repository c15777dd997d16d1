package area

import (
	"cmp"

	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// arc is a sector of a ring, from bearing 0 of its compass.
type arc struct {
	compass
	inner, outer, included s1.Angle
}

func newArc(s *Shape) *arc {
	return &arc{newCompass(s.Point, s.OffsetAngle), s.InnerRadius.angle(), (s.InnerRadius + s.UncertaintyRadius).angle(), s.IncludedAngle.angle()}
}

func (s *Shape) validateArc() error {
	return cmp.Or(
		fault.At(s.InnerRadius.validate(), "innerRadius"),
		fault.At(within(s.UncertaintyRadius, 0, maxDistance-s.InnerRadius), "uncertaintyRadius"),
		fault.At(within(s.OffsetAngle, 0, 360), "offsetAngle"),
		fault.At(within(s.IncludedAngle, 0, 360), "includedAngle"),
	)
}

func (a *arc) distance(p s2.Point) s1.Angle {
	if distance, bearing := a.locate(p); bearing <= a.included {
		return max(a.inner-distance, distance-a.outer, 0)
	}
	return min(a.fromSide(p, 0), a.fromSide(p, a.included))
}

func (a *arc) fromSide(p s2.Point, bearing s1.Angle) s1.Angle {
	return s2.DistanceFromSegment(p, a.at(a.inner, bearing), a.at(a.outer, bearing))
}
