package area_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

// A hundredth of a degree at the equator is 1112 m.
func compassRose(t require.TestingT) *area.Table {
	return compile(t, cell("c", 0, 0, 100), cell("n", 0.01, 0, 100), cell("e", 0, 0.01, 100),
		cell("s", -0.01, 0, 100), cell("w", 0, -0.01, 100), cell("ne", 0.01, 0.01, 100))
}

func shape(kind, members string) string {
	return fmt.Sprintf(`{"geographicAreas": [{"shape": %q, %s}]}`, kind, members)
}

const origin = `"point": {"lat": 0, "lon": 0}, "confidence": 90, "altitude": 30, `

func ellipse(major, minor, orientation int) string {
	return fmt.Sprintf(origin+`"uncertaintyEllipse": {"semiMajor": %d, "semiMinor": %d, "orientationMajor": %d}`, major, minor, orientation)
}

func arc(inner, width, offset, included int) string {
	return shape("ELLIPSOID_ARC", fmt.Sprintf(origin+`"innerRadius": %d, "uncertaintyRadius": %d, "offsetAngle": %d, "includedAngle": %d`, inner, width, offset, included))
}

// polygon takes latitude and longitude in turn.
func polygon(degrees ...float64) string {
	var points []string
	for pair := range slices.Chunk(degrees, 2) {
		points = append(points, fmt.Sprintf(`{"lat": %v, "lon": %v}`, pair[0], pair[1]))
	}
	return shape("POLYGON", `"pointList": [`+strings.Join(points, ", ")+`]`)
}

func TestShapes(t *testing.T) {
	table := compassRose(t)
	for text, want := range map[string]string{
		shape("POINT", `"point": {"lat": 0.0008, "lon": 0}`):            "c",
		shape("point_altitude", `"point": {"lat": 0.001, "lon": 0}`):    "",
		shape("POINT_UNCERTAINTY_CIRCLE", origin+`"uncertainty": 1011`): "c",
		shape("POINT_UNCERTAINTY_CIRCLE", origin+`"uncertainty": 1013`): "c e n s w",
		shape("POINT_UNCERTAINTY_ELLIPSE", ellipse(1011, 500, 0)):       "c",
		shape("POINT_UNCERTAINTY_ELLIPSE", ellipse(1013, 500, 0)):       "c n s",
		shape("POINT_ALTITUDE_UNCERTAINTY", ellipse(1013, 0, 90)):       "c e w",
		shape("POINT_UNCERTAINTY_ELLIPSE", ellipse(2000, 100, 45)):      "c ne",
		shape("POINT_UNCERTAINTY_ELLIPSE", ellipse(2000, 100, 135)):     "c",
		arc(1000, 200, 0, 360):   "e n s w",
		arc(1000, 200, 350, 110): "e n",
		arc(1000, 1000, 10, 70):  "ne",
		arc(1000, 200, 94, 82):   "e s", // 4 degrees are 78 m here
		arc(1000, 200, 96, 78):   "",
		arc(1213, 100, 0, 360):   "",
		arc(0, 1013, 270, 0):     "c w",
		polygon(0.002, -0.002, 0.002, 0.02, 0.02, 0.02, 0.02, -0.002):               "n ne",
		polygon(0.02, -0.002, 0.02, 0.02, 0.002, 0.02, 0.002, -0.002, 0.02, -0.002): "n ne",
		polygon(0.0008, -0.02, 0.0008, 0.02, 0.0008, 0.02, 0.002, 0):                "c e w",
		polygon(0.02, -0.02, 0.02, 0.02, -0.02, 0.02, 0.005, 0, -0.02, -0.02):       "e n ne w",
	} {
		got, err := resolve(table, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

func TestAntimeridianAndPole(t *testing.T) {
	table := compile(t, cell("east", 0, 179.9, 100), cell("west", 0, -179.9, 100), cell("greenwich", 0, 0, 100),
		cell("north", 90, 0, 100), cell("near", 89.9, 45, 100), cell("south", -90, 0, 100))
	for text, want := range map[string]string{
		polygon(1, 179, 1, -179, -1, -179, -1, 179): "east west",
		polygon(-1, 179, -1, -179, 1, -179, 1, 179): "east west",
		polygon(89, 0, 89, 120, 89, -120):           "near north",
		polygon(89, -120, 89, 120, 89, 0):           "near north",
		polygon(90, 0, 89, 0, 89, 90):               "near north",
		polygon(-89, 0, -89, 120, -89, -120):        "south",
		shape("POINT_UNCERTAINTY_CIRCLE", `"point": {"lat": 0, "lon": -180}, "uncertainty": 12000`): "east west",
	} {
		got, err := resolve(table, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

func regular(corners int) (degrees []float64) {
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(corners))
		degrees = append(degrees, sin/200, cos/200)
	}
	return degrees
}

func TestBadShapes(t *testing.T) {
	table := compassRose(t)
	got, err := resolve(table, polygon(append(regular(15), regular(15)[:2]...)...))
	require.NoError(t, err, "15 points and the closing one")
	assert.Equal(t, "c", got)

	for text, want := range map[string]string{
		polygon(0, 0, 1, 1, 0, 1, 1, 0):                 "pointList: the polygon crosses itself: the side from point 0 to 1 crosses that from 2 to 3",
		polygon(0, 0, 0, 1, 0, 2):                       "pointList: the polygon touches itself",
		polygon(0, 0, 0, 180, 1, 90):                    "pointList: points 0 and 1 are opposite",
		polygon(0, 0, 1, 1):                             "pointList: a polygon has 3 to 15 different points, and this list has 2",
		polygon(0, 0, 1, 1, 0, 0):                       "pointList: a polygon has 3 to 15",
		polygon(regular(16)...):                         "pointList: a polygon has 3 to 15 different points, and this list has 16",
		polygon(append(regular(15), 0, 0.005, 1, 1)...): "pointList: a polygon has 3 to 15",
		polygon(regular(40)...):                         "pointList: a polygon has 3 to 15",
		polygon(0, 0, 1, 1, 1, 181):                     "pointList[2].lon: 181 is not from -180 to 180",
		shape("POINT", origin+`"uncertainty": 5`):       "uncertainty: is set, but a shape POINT has none",
		shape("POINT_UNCERTAINTY_CIRCLE", origin+`"uncertainty": 0, "uncertaintyRadius": 5`): "uncertaintyRadius: is set",
		arc(-1, 1, 0, 0):                                              "innerRadius: -1",
		arc(5_000_000, 5_000_001, 0, 0):                               "uncertaintyRadius",
		arc(1, 1, 361, 0):                                             "offsetAngle: 361",
		arc(1, 1, 0, -1):                                              "includedAngle: -1",
		shape("POLYGON", `"pointList": [null]`):                       "pointList[0]: want an object",
		shape("POINT", `"point": {"lat": -91, "lon": 0}`):             "point.lat: -91",
		shape("POINT", `"point": {"latitude": 1, "lon": 0}`):          "point.lat: is required",
		shape("POINT", `"pointList": []`):                             "point: is required",
		shape("POINT_UNCERTAINTY_CIRCLE", origin+`"radius": 1`):       "uncertainty: is required",
		shape("POINT_UNCERTAINTY_CIRCLE", origin+`"uncertainty": -1`): "uncertainty: -1",
		shape("POINT_UNCERTAINTY_ELLIPSE", ellipse(-1, 1, 0)):         "uncertaintyEllipse.semiMajor: -1",
		shape("POINT_UNCERTAINTY_ELLIPSE", ellipse(1, -1, 0)):         "uncertaintyEllipse.semiMinor: -1",
		shape("POINT_UNCERTAINTY_ELLIPSE", ellipse(1, 1, 181)):        "uncertaintyEllipse.orientationMajor: 181",
		shape("LOCAL_2D_POINT_UNCERTAINTY_ELLIPSE", ellipse(1, 1, 1)): `shape: "LOCAL_2D`,
		shape("", origin+`"uncertainty": 1`):                          "shape: is required",
		`{"geographicAreas": [{"point": {"lat": 0, "lon": 0}}]}`:      "shape: is required",
	} {
		_, err := resolve(table, text)
		testkit.Refused(t, err, arbitration.ErrInvalid, "geographicAreas[0]."+want)
	}
	_, err = table.Resolve(area.Area{Shapes: []area.Shape{{Kind: area.Point, Point: area.Coordinates{Lat: area.Degrees(math.NaN())}}}})
	testkit.Refused(t, err, arbitration.ErrInvalid, "point.lat: NaN")
	testkit.Names[area.Kind](t, "POINT", "POINT_UNCERTAINTY_CIRCLE", "POINT_UNCERTAINTY_ELLIPSE", "POLYGON",
		"POINT_ALTITUDE", "POINT_ALTITUDE_UNCERTAINTY", "ELLIPSOID_ARC")
}

func FuzzArea(f *testing.F) {
	f.Add(polygon(0, 0, 1, 1, 1, 0))
	f.Add(arc(1000, 200, 350, 110))
	f.Add(shape("POINT_UNCERTAINTY_ELLIPSE", ellipse(2000, 100, 45)))
	f.Add(`{"tais": [{"plmnId": {"mcc": "001", "mnc": "01"}, "tac": "00ff"}]}`)
	table := compassRose(f)
	f.Fuzz(func(t *testing.T, text string) {
		want, err := resolve(table, text)
		if err != nil {
			require.True(t, errors.Is(err, arbitration.ErrInvalid) || errors.Is(err, arbitration.ErrLimit) || errors.Is(err, arbitration.ErrUnknown), err)
			return
		}
		var a area.Area
		require.NoError(t, a.UnmarshalJSON([]byte(text)))
		written, err := json.Marshal(a)
		require.NoError(t, err)
		got, err := resolve(table, string(written))
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}
