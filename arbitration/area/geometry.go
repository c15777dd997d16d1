package area

import (
	"cmp"
	"math"

	"github.com/golang/geo/r3"
	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"

	"github.com/pccprio/pccprio/internal/text/fault"
)

const (
	earthRadius Metres = 6_371_008.8 // the mean radius of WGS 84
	maxDistance Metres = 10_000_000  // a quarter of the way round, so no shape meets itself
	// tolerance is a millimetre. It covers rounding, so that what touches exactly
	// counts as touching.
	tolerance = s1.Angle(0.001 / earthRadius)
)

// region is a checked shape.
type region interface {
	// distance returns how far p is from the region, or zero inside it.
	distance(p s2.Point) s1.Angle
}

func (s *Shape) region() (region, error) {
	if name := s.strayExtent(); name != "" {
		return nil, fault.At(fault.Invalid("is set, but a shape %s has none", s.Kind), name)
	}
	if s.Kind == Polygon {
		p, err := newPolygon(s.PointList)
		return p, fault.At(err, "pointList")
	}
	if err := s.Point.validate(); err != nil {
		return nil, fault.At(err, "point")
	}
	switch s.Kind {
	case Point, PointAltitude:
		return circle{centre: s.Point.point()}, nil
	case PointUncertaintyCircle:
		return circle{s.Point.point(), s.Uncertainty.angle()}, fault.At(s.Uncertainty.validate(), "uncertainty")
	case PointUncertaintyEllipse, PointAltitudeUncertainty:
		return newEllipse(s.Point, s.Ellipse), fault.At(s.Ellipse.validate(), "uncertaintyEllipse")
	case EllipsoidArc:
		return newArc(s), s.validateArc()
	default:
		return nil, fault.At(cmp.Or(kindNames.Check(s.Kind), fault.Missing()), "shape")
	}
}

func (m Metres) angle() s1.Angle  { return s1.Angle(m / earthRadius) }
func (d Degrees) angle() s1.Angle { return s1.Angle(d) * s1.Degree }

func (m Metres) validate() error { return within(m, 0, maxDistance) }

// within also refuses NaN.
func within[T Metres | Degrees](value, least, most T) error {
	if value >= least && value <= most {
		return nil
	}
	return fault.Invalid("%v is not from %.0f to %.0f", value, least, most)
}

func (c Coordinates) validate() error {
	return cmp.Or(fault.At(within(c.Lat, -90, 90), "lat"), fault.At(within(c.Lon, -180, 180), "lon"))
}

func (c Coordinates) point() s2.Point {
	return s2.PointFromLatLng(s2.LatLng{Lat: c.Lat.angle(), Lng: c.Lon.angle()})
}

type circle struct {
	centre s2.Point
	radius s1.Angle
}

func (c circle) distance(p s2.Point) s1.Angle { return max(c.centre.Distance(p)-c.radius, 0) }

// compass measures range and bearing from a centre. At a pole, north is the way
// on along the centre's meridian.
type compass struct {
	centre       s2.Point
	ahead, right r3.Vector
}

// newCompass returns one whose bearing 0 is the given direction.
func newCompass(centre Coordinates, direction Degrees) compass {
	c := compass{centre: centre.point()}
	sinLon, cosLon := math.Sincos(centre.Lon.angle().Radians())
	east := r3.Vector{X: -sinLon, Y: cosLon}
	sin, cos := math.Sincos(direction.angle().Radians())
	c.ahead = c.centre.Cross(east).Mul(cos).Add(east.Mul(sin))
	c.right = c.ahead.Cross(c.centre.Vector)
	return c
}

// locate returns a bearing from 0 to 2π.
func (c *compass) locate(p s2.Point) (distance, bearing s1.Angle) {
	bearing = s1.Angle(math.Atan2(p.Dot(c.right), p.Dot(c.ahead)))
	if bearing < 0 {
		bearing += 2 * math.Pi
	}
	return c.centre.Distance(p), bearing
}

func (c *compass) at(distance, bearing s1.Angle) s2.Point {
	sin, cos := math.Sincos(bearing.Radians())
	out, up := math.Sincos(distance.Radians())
	return s2.Point{Vector: c.centre.Mul(up).Add(c.ahead.Mul(out * cos)).Add(c.right.Mul(out * sin)).Normalize()}
}
