package area_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
)

// This file checks the geometry against navigation formulas and sampling. It
// describes everything by range and bearing from a shape's centre.

const earth, degree = 6_371_008.8, math.Pi / 180

type polar struct{ metres, bearing float64 }

func (p polar) from(centre area.Coordinates) area.Coordinates {
	lat, d := float64(centre.Lat)*degree, p.metres/earth
	to := math.Asin(math.Sin(lat)*math.Cos(d) + math.Cos(lat)*math.Sin(d)*math.Cos(p.bearing*degree))
	turn := math.Atan2(math.Sin(p.bearing*degree)*math.Sin(d)*math.Cos(lat), math.Cos(d)-math.Sin(lat)*math.Sin(to))
	return area.Coordinates{Lat: area.Degrees(to / degree), Lon: area.Degrees(math.Remainder(float64(centre.Lon)+turn/degree, 360))}
}

// apart is the haversine distance.
func (p polar) apart(q polar) float64 {
	hav := func(x float64) float64 { return math.Pow(math.Sin(x/2), 2) }
	a, b := p.metres/earth, q.metres/earth
	return 2 * earth * math.Asin(math.Sqrt(hav(a-b)+math.Sin(a)*math.Sin(b)*hav((p.bearing-q.bearing)*degree)))
}

// star is a shape that each bearing crosses once, between two ranges.
type star struct {
	shape         area.Shape
	offset, sweep float64
	ranges        func(bearing float64) (near, far float64)
}

func drawStar(t *rapid.T, centre area.Coordinates, size float64) star {
	part := func(least float64) float64 { return size * rapid.Float64Range(least, 1).Draw(t, "") }
	angle := func(most int) float64 { return float64(rapid.IntRange(0, most).Draw(t, "")) }
	s := star{shape: area.Shape{Point: centre}, sweep: 360}
	switch s.shape.Kind = rapid.SampledFrom([]area.Kind{area.Polygon, area.EllipsoidArc, area.PointUncertaintyEllipse}).Draw(t, ""); s.shape.Kind {
	case area.EllipsoidArc:
		inner, width := part(0)/2, part(0)/2
		s.offset, s.sweep, s.ranges = angle(360), angle(360), func(float64) (float64, float64) { return inner, inner + width }
		s.shape.InnerRadius, s.shape.UncertaintyRadius = area.Metres(inner), area.Metres(width)
		s.shape.OffsetAngle, s.shape.IncludedAngle = area.Degrees(s.offset), area.Degrees(s.sweep)
	case area.PointUncertaintyEllipse:
		a, b, orientation := part(0.2), part(0.2), angle(180)
		s.shape.Ellipse = area.Ellipse{SemiMajor: area.Metres(a), SemiMinor: area.Metres(b), OrientationMajor: area.Degrees(orientation)}
		s.ranges = func(bearing float64) (float64, float64) {
			sin, cos := math.Sincos((bearing - orientation) * degree)
			return 0, a * b / math.Hypot(b*cos, a*sin)
		}
	default:
		corners := make([]float64, rapid.IntRange(3, 15).Draw(t, ""))
		step := 360 / float64(len(corners))
		for i := range corners {
			corners[i] = part(0.3)
			s.shape.PointList = append(s.shape.PointList, polar{corners[i], float64(i) * step}.from(centre))
		}
		if rapid.Bool().Draw(t, "reverse") {
			slices.Reverse(s.shape.PointList)
		}
		s.ranges = func(bearing float64) (float64, float64) { return 0, sideRange(corners, step, bearing) }
	}
	return s
}

// sideRange uses the gnomonic projection, in which the sides are straight.
func sideRange(corners []float64, step, bearing float64) float64 {
	i := int(bearing / step)
	along := bearing - float64(i)*step
	a, b := math.Tan(corners[i%len(corners)]/earth), math.Tan(corners[(i+1)%len(corners)]/earth)
	return earth * math.Atan(a*b*math.Sin(step*degree)/(a*math.Sin(along*degree)+b*math.Sin((step-along)*degree)))
}

func (s star) outline() (points []polar) {
	const samples = 720
	for i := range samples + 1 {
		bearing, share := s.offset+s.sweep*float64(i)/samples, float64(i)/samples
		near, far := s.ranges(bearing)
		points = append(points, polar{near, bearing}, polar{far, bearing})
		for _, side := range []float64{s.offset, s.offset + s.sweep} {
			near, far := s.ranges(side)
			points = append(points, polar{near + (far-near)*share, side})
		}
	}
	return points
}

func (s star) distance(p polar, outline []polar) float64 {
	if near, far := s.ranges(p.bearing); math.Mod(p.bearing-s.offset+720, 360) <= s.sweep && p.metres >= near && p.metres <= far {
		return 0
	}
	nearest := math.Inf(1)
	for _, q := range outline {
		nearest = min(nearest, p.apart(q))
	}
	return nearest
}

func drawPlace(t *rapid.T) area.Coordinates {
	return area.Coordinates{
		Lat: rapid.SampledFrom([]area.Degrees{59, 0, -33, 89.9, -89.9}).Draw(t, ""),
		Lon: rapid.SampledFrom([]area.Degrees{18, 180, -179.99, 0}).Draw(t, ""),
	}
}

func TestResolveAgreesWithSampling(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		centre, size := drawPlace(t), rapid.SampledFrom([]float64{2e3, 1e5, 2e6}).Draw(t, "size")
		s := drawStar(t, centre, size)
		outline := s.outline()
		var cells []area.Cell
		var want []arbitration.CellID
		for i := range 40 {
			p := polar{size * 1.5 * float64(i+1) / 40, float64(rapid.IntRange(0, 359).Draw(t, ""))}
			// The radius is just enough, or just too little, by more than the sampling can miss.
			radius, margin := s.distance(p, outline), size/50
			c := area.Cell{ID: arbitration.CellID(fmt.Sprintf("%02d", i)), Position: p.from(centre), Radius: area.Metres(radius - margin)}
			if c.Radius <= 0 || i%2 == 0 {
				c.Radius, want = area.Metres(radius+size/1e5), append(want, c.ID)
			}
			cells = append(cells, c)
		}
		got, err := compile(t, cells...).Resolve(area.Area{Shapes: []area.Shape{s.shape}})
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}

// A table of one cell has no tree to go wrong.
func TestTheTreeAgreesWithTryingEachCellAllOverTheEarth(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := area.Area{Shapes: []area.Shape{drawStar(t, drawPlace(t), rapid.SampledFrom([]float64{9e6, 1e6, 1e3}).Draw(t, "")).shape}}
		var cells []area.Cell
		var want []arbitration.CellID
		for i := range 60 {
			c := cell(fmt.Sprintf("%02d", i), area.Degrees(15*rapid.IntRange(-6, 6).Draw(t, "")), area.Degrees(30*rapid.IntRange(-6, 6).Draw(t, "")),
				rapid.SampledFrom([]area.Metres{1, 1e5, 2e6, 1e7}).Draw(t, ""))
			alone, err := compile(t, c).Resolve(a)
			require.NoError(t, err)
			cells, want = append(cells, c), append(want, alone...)
		}
		got, err := compile(t, cells...).Resolve(a)
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}
