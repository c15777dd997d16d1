package area

import (
	"fmt"
	"math"
	"testing"

	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arbitration"
)

type counted struct {
	region
	calls int
}

func (c *counted) distance(p s2.Point) s1.Angle {
	c.calls++
	return c.region.distance(p)
}

func TestAShapeDoesNotTryEveryCell(t *testing.T) {
	cells := []Cell{{ID: "satellite", Position: Coordinates{Lat: 11, Lon: 11}, Radius: 2e6}}
	for i := range 200 * 200 {
		position := Coordinates{Lat: 10 + Degrees(i/200)/100, Lon: 10 + Degrees(i%200)/100}
		cells = append(cells, Cell{ID: arbitration.CellID(fmt.Sprint(i)), Position: position, Radius: 100})
	}
	table, err := Compile(Config{Cells: cells})
	require.NoError(t, err)
	r, found := &counted{region: circle{centre: Coordinates{Lat: 10.5, Lon: 11.5}.point()}}, cellSet{}
	table.tree.visit(r, found.add)
	assert.Len(t, found, 2)
	assert.Less(t, r.calls, len(cells)/100)
}

func TestEncloseIsTight(t *testing.T) {
	onEquator := func(lon, radius Degrees) circle { return circle{Coordinates{Lon: lon}.point(), radius.angle()} }
	for _, c := range []struct{ a, b, want circle }{
		{onEquator(0, 3), onEquator(10, 1), onEquator(4, 7)},
		{onEquator(0, 3), onEquator(2.5, 1), onEquator(0.25, 3.25)},
		{onEquator(0, 9), onEquator(2, 1), onEquator(0, 9)},
	} {
		for _, got := range []circle{enclose(c.a, c.b), enclose(c.b, c.a)} {
			assert.InDelta(t, 0, got.centre.Distance(c.want.centre).Degrees(), 1e-9)
			assert.InDelta(t, c.want.radius.Degrees(), got.radius.Degrees(), 1e-9)
		}
	}
}

func TestWhatTouchesExactlyCounts(t *testing.T) {
	cell := circle{Coordinates{}.point(), Degrees(1).angle()}
	beyond := func(by s1.Angle) region { return circle{centre: s2.PointFromLatLng(s2.LatLng{Lng: s1.Degree + by})} }
	assert.True(t, cell.touches(beyond(tolerance/2)))
	assert.False(t, cell.touches(beyond(2*tolerance)))
}

func TestLowest(t *testing.T) {
	for _, at := range []float64{1, 1.01, 1.4, 1.5, 1.7, 1.99, 2} {
		got := lowest(1, 2, func(x float64) s1.Angle {
			require.True(t, x >= 1 && x <= 2, x)
			return s1.Angle(math.Abs(x - at))
		})
		assert.InDelta(t, 0, got.Radians(), 1e-10)
	}
}
