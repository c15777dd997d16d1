package area

import (
	"math"
	"slices"

	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"

	"github.com/pccprio/pccprio/internal/text/fault"
)

const minCorners, maxCorners = 3, 15

type polygon struct{ *s2.Loop }

// corner is a point and its index in the list that was given.
type corner struct {
	s2.Point
	index int
}

func newPolygon(list []Coordinates) (polygon, error) {
	corners, err := distinctCorners(list)
	if err != nil {
		return polygon{}, err
	}
	if len(corners) < minCorners || len(corners) > maxCorners {
		return polygon{}, fault.Invalid("a polygon has %d to %d different points, and this list has %d", minCorners, maxCorners, len(list))
	}
	if err := checkSides(corners); err != nil {
		return polygon{}, err
	}
	points := make([]s2.Point, len(corners))
	for i, c := range corners {
		points[i] = c.Point
	}
	loop := s2.LoopFromPoints(points)
	if !loop.IsNormalized() { // the other winding
		points = slices.Clone(points)
		slices.Reverse(points)
		loop = s2.LoopFromPoints(points)
	}
	return polygon{loop}, nil
}

// distinctCorners passes over a point that repeats the one before it, or closes
// the ring as in GeoJSON. It stops once there are too many.
func distinctCorners(list []Coordinates) (corners []corner, err error) {
	same := func(a, b s2.Point) bool { return a.Distance(b) <= tolerance }
	for i := 0; i < len(list) && len(corners) <= maxCorners+1; i++ {
		if err := list[i].validate(); err != nil {
			return nil, fault.At(err, fault.Index(i))
		}
		if p := list[i].point(); len(corners) == 0 || !same(p, corners[len(corners)-1].Point) {
			corners = append(corners, corner{p, i})
		}
	}
	if last := len(corners) - 1; last > 0 && same(corners[0].Point, corners[last].Point) {
		corners = corners[:last]
	}
	return corners, nil
}

// checkSides does what s2.Loop.Validate leaves out.
func checkSides(corners []corner) error {
	next := func(i int) corner { return corners[(i+1)%len(corners)] }
	for i, a := range corners {
		b := next(i)
		if a.Distance(b.Point) > math.Pi-tolerance {
			return fault.Invalid("points %d and %d are opposite each other on the Earth", a.index, b.index)
		}
		for j, c := range corners {
			if c == a || c == b {
				continue
			}
			if s2.DistanceFromSegment(c.Point, a.Point, b.Point) <= tolerance {
				return fault.Invalid("the polygon touches itself: point %d lies on the side from point %d to %d", c.index, a.index, b.index)
			}
			if d := next(j); s2.CrossingSign(a.Point, b.Point, c.Point, d.Point) == s2.Cross {
				return fault.Invalid("the polygon crosses itself: the side from point %d to %d crosses that from %d to %d", a.index, b.index, c.index, d.index)
			}
		}
	}
	return nil
}

func (g polygon) distance(p s2.Point) s1.Angle {
	if g.ContainsPoint(p) {
		return 0
	}
	nearest := s1.InfAngle()
	for i := range g.NumEdges() {
		side := g.Edge(i)
		nearest = min(nearest, s2.DistanceFromSegment(p, side.V0, side.V1))
	}
	return nearest
}
