package area

import (
	"cmp"
	"math"

	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// ellipse is drawn on the map that keeps range and bearing from its centre true.
// Its axis a lies along bearing 0 of the compass.
type ellipse struct {
	compass
	a, b float64
}

func newEllipse(centre Coordinates, e Ellipse) *ellipse {
	return &ellipse{newCompass(centre, e.OrientationMajor), e.SemiMajor.angle().Radians(), e.SemiMinor.angle().Radians()}
}

func (e Ellipse) validate() error {
	return cmp.Or(
		fault.At(e.SemiMajor.validate(), "semiMajor"),
		fault.At(e.SemiMinor.validate(), "semiMinor"),
		fault.At(within(e.OrientationMajor, 0, 180), "orientationMajor"),
	)
}

func (e *ellipse) distance(p s2.Point) s1.Angle {
	distance, bearing := e.locate(p)
	sin, cos := math.Sincos(bearing.Radians())
	x, y := math.Abs(distance.Radians()*cos), math.Abs(distance.Radians()*sin)
	if x <= e.a && y <= e.b && math.Hypot(x*e.b, y*e.a) <= e.a*e.b {
		return 0
	}
	// By symmetry the nearest point is in p's quadrant. Search that quarter of
	// the rim by true distance, which there falls and then rises.
	return lowest(0, math.Pi/2, func(t float64) s1.Angle {
		x, y := math.Copysign(e.a*math.Cos(t), cos), math.Copysign(e.b*math.Sin(t), sin)
		return p.Distance(e.at(s1.Angle(math.Hypot(x, y)), s1.Angle(math.Atan2(y, x))))
	})
}

// lowest is a golden-section search.
func lowest(from, to float64, f func(float64) s1.Angle) s1.Angle {
	const rounds = 50             // narrows 10,000 km to under a millimetre
	atEnds := min(f(from), f(to)) // seen from the far side of the Earth, the rim is nearest there
	left, right := to-(to-from)/math.Phi, from+(to-from)/math.Phi
	atLeft, atRight := f(left), f(right)
	for range rounds {
		if atLeft < atRight {
			to, right, atRight = right, left, atLeft
			left = to - (to-from)/math.Phi
			atLeft = f(left)
		} else {
			from, left, atLeft = left, right, atRight
			right = from + (to-from)/math.Phi
			atRight = f(right)
		}
	}
	return min(atLeft, atRight, atEnds)
}
