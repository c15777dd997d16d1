package area

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
)

// Metres is a distance on the ground, from 0 to 10,000 km.
type Metres float64

// Degrees is a latitude, a longitude, or a direction clockwise from north.
type Degrees float64

// Coordinates is a place (TS 29.572 GeographicalCoordinates).
type Coordinates struct {
	Lat Degrees `json:"lat" yaml:"lat"`
	Lon Degrees `json:"lon" yaml:"lon"`
}

// UnmarshalJSON needs both members, since a missing one is not the equator.
func (c *Coordinates) UnmarshalJSON(data []byte) error {
	type plain Coordinates
	return readBody(data, (*plain)(c), func(*plain) []string { return []string{"lat", "lon"} })
}

// Ellipse is the UncertaintyEllipse of TS 29.572.
type Ellipse struct {
	SemiMajor Metres `json:"semiMajor"`
	SemiMinor Metres `json:"semiMinor"`
	// OrientationMajor is the direction of the major axis, from 0 to 180.
	OrientationMajor Degrees `json:"orientationMajor"`
}

// UnmarshalJSON needs all three members.
func (e *Ellipse) UnmarshalJSON(data []byte) error {
	type plain Ellipse
	return readBody(data, (*plain)(e), func(*plain) []string { return []string{"semiMajor", "semiMinor", "orientationMajor"} })
}

// Shape is a GeographicArea of TS 29.572. Its Kind says which fields count, and
// a size of another kind is refused.
type Shape struct {
	Kind Kind `json:"shape"`
	// Point is the centre of every kind but Polygon.
	Point Coordinates `json:"point"`
	// Uncertainty is the radius of a circle.
	Uncertainty Metres  `json:"uncertainty"`
	Ellipse     Ellipse `json:"uncertaintyEllipse"`
	// PointList holds the 3 to 15 corners of a polygon, in either winding. The
	// first may be repeated at the end. Sides take the shortest way and must not
	// cross or touch, and the polygon is the smaller part of the Earth.
	PointList []Coordinates `json:"pointList,omitempty" max:"1000"`
	// An arc runs from InnerRadius outwards for UncertaintyRadius, and from
	// OffsetAngle clockwise for IncludedAngle.
	InnerRadius       Metres  `json:"innerRadius"`
	UncertaintyRadius Metres  `json:"uncertaintyRadius"`
	OffsetAngle       Degrees `json:"offsetAngle"`
	IncludedAngle     Degrees `json:"includedAngle"`
}

// UnmarshalJSON reads a GeographicArea as it is. It needs the members that the
// kind reads, and ignores others, such as altitude and confidence.
func (s *Shape) UnmarshalJSON(data []byte) error {
	type plain Shape
	return readBody(data, (*plain)(s), func(p *plain) []string { return p.Kind.members() })
}

// Kind is a SupportedGADShapes value of TS 29.572. Zero is "not given".
type Kind uint8

// The kinds of shape.
const (
	Point Kind = iota + 1
	PointUncertaintyCircle
	PointUncertaintyEllipse
	Polygon
	PointAltitude            // read as Point
	PointAltitudeUncertainty // read as PointUncertaintyEllipse
	EllipsoidArc
)

var kindNames = enum.Names[Kind]{
	"", "POINT", "POINT_UNCERTAINTY_CIRCLE", "POINT_UNCERTAINTY_ELLIPSE", "POLYGON",
	"POINT_ALTITUDE", "POINT_ALTITUDE_UNCERTAINTY", "ELLIPSOID_ARC",
}

// String returns the TS 29.572 name, or "" for zero.
func (k Kind) String() string { return kindNames.String(k) }

// MarshalText writes the TS 29.572 name.
func (k Kind) MarshalText() ([]byte, error) { return kindNames.Marshal(k) }

// UnmarshalText reads the TS 29.572 name in any case.
func (k *Kind) UnmarshalText(text []byte) error { return kindNames.Unmarshal(k, text) }

func (k Kind) members() []string {
	switch k {
	case Point, PointAltitude:
		return []string{"point"}
	case PointUncertaintyCircle:
		return []string{"point", "uncertainty"}
	case PointUncertaintyEllipse, PointAltitudeUncertainty:
		return []string{"point", "uncertaintyEllipse"}
	case Polygon:
		return []string{"pointList"}
	case EllipsoidArc:
		return []string{"point", "innerRadius", "uncertaintyRadius", "offsetAngle", "includedAngle"}
	}
	return []string{"shape"}
}

// strayExtent names a size that is given but that the kind does not read. To
// ignore it would turn a circle into a point.
func (s *Shape) strayExtent() string {
	reads := s.Kind.members()
	for _, extent := range [...]struct {
		name  string
		given bool
	}{
		{"uncertainty", s.Uncertainty != 0}, {"uncertaintyEllipse", s.Ellipse != Ellipse{}}, {"pointList", len(s.PointList) > 0},
		{"innerRadius", s.InnerRadius != 0}, {"uncertaintyRadius", s.UncertaintyRadius != 0},
	} {
		if extent.given && s.Kind != 0 && !slices.Contains(reads, extent.name) {
			return extent.name
		}
	}
	return ""
}

// readBody decodes a 3GPP object whose zero values are values like any other,
// so that a missing member must be told from them.
func readBody[T any](data []byte, dst *T, required func(*T) []string) error {
	doc, err := decode.Document(data)
	if err != nil {
		return err
	}
	if doc.IsNull() {
		return decode.Want("an object", doc)
	}
	value, err := decode.Lenient[T](doc)
	err = cmp.Or(err, doc.Require(required(&value)...))
	if err == nil {
		*dst = value
	}
	return err
}
