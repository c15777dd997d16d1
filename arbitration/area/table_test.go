package area_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func compile(t require.TestingT, cells ...area.Cell) *area.Table {
	table, err := area.Compile(area.Config{Cells: cells})
	require.NoError(t, err)
	return table
}

func cell(id string, lat, lon area.Degrees, radius area.Metres) area.Cell {
	return area.Cell{ID: arbitration.CellID(id), Position: area.Coordinates{Lat: lat, Lon: lon}, Radius: radius}
}

// resolve returns the cells of an area in JSON, with spaces between them.
func resolve(table *area.Table, text string) (string, error) {
	var a area.Area
	if err := a.UnmarshalJSON([]byte(text)); err != nil {
		return "", err
	}
	ids, err := table.Resolve(a)
	return strings.Trim(fmt.Sprint(ids), "[]"), err
}

const tableYAML = `
cells:
  - {id: lte, position: &here {lat: 59.3, lon: "18.1"}, radius: 500,
     ecgi: {plmnId: &two {mcc: "001", mnc: "01"}, eutraCellId: 00A1B2C}, tai: {plmnId: *two, tac: "00ff"}}
  - {id: nr, position: *here, radius: 500, ncgi: {plmnId: *two, nrCellId: 0000a1b2c}, tai: {plmnId: *two, tac: 0000FF}}
  - {id: nr2, position: *here, radius: 500, tai: {plmnId: *two, tac: 0000ff}}
  - {id: three, position: *here, radius: 500, ecgi: {plmnId: {mcc: "001", mnc: "001"}, eutraCellId: 00a1b2c}}
  - {id: private, position: *here, radius: 500, ecgi: {plmnId: *two, eutraCellId: 00a1b2c, nid: 0123456789A}}
`

func namedTable(t require.TestingT) *area.Table {
	var cfg area.Config
	require.NoError(t, yaml.Unmarshal([]byte(tableYAML), &cfg))
	return compile(t, cfg.Cells...)
}

func TestIdentifiers(t *testing.T) {
	table, plmn := namedTable(t), `{"plmnId": {"mcc": "001", "mnc": "01"}, `
	for text, want := range map[string]string{
		`{"ecgis": [` + plmn + `"eutraCellId": " 00a1b2C ", "extra": 1}]}`:                          "lte",
		`{"ecgis": [{"plmnId": {"mcc": "001", "mnc": "001"}, "eutraCellId": "00A1B2C"}]}`:           "three",
		`{"ecgis": [` + plmn + `"eutraCellId": "00a1b2c", "nid": "0123456789a"}]}`:                  "private",
		`{"tais": [` + plmn + `"tac": "00FF"}]}`:                                                    "lte",
		`{"tais": [` + plmn + `"tac": "0000ff"}], "ncgis": [` + plmn + `"nrCellId": "0000A1B2C"}]}`: "nr nr2",
		`{}`: "",
	} {
		got, err := resolve(table, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, want := range map[string]string{
		`{"ecgis": [` + plmn + `"eutraCellId": "a1b2c"}]}`:                `ecgis[0].eutraCellId: "a1b2c" is not 7 hexadecimal digits`,
		`{"ncgis": [` + plmn + `"nrCellId": "0000a1b2g"}]}`:               "ncgis[0].nrCellId",
		`{"tais": [` + plmn + `"tac": "000ff"}]}`:                         "tais[0].tac: \"000ff\" is not 4 or 6 hexadecimal",
		`{"tais": [` + plmn + `"tac": "00ff", "nid": "1"}]}`:              "tais[0].nid",
		`{"tais": [{"plmnId": {"mcc": "001", "mnc": 1}, "tac": "00ff"}]}`: "tais[0].plmnId.mnc: want text in quotes",
		`{"tais": [{"plmnId": {"mcc": "1", "mnc": "01"}}]}`:               `tais[0].plmnId.mcc: "1" is not 3 digits`,
		`{"tais": [{"plmnId": {"mcc": "001", "mnc": "0a"}}]}`:             "tais[0].plmnId.mnc",
		`{"civicAddresses": []}`:                                          "civicAddresses: unknown member",
	} {
		_, err := resolve(table, text)
		testkit.Refused(t, err, arbitration.ErrInvalid, want)
	}
	_, err := resolve(table, `{"tais": [`+plmn+`"tac": "00ff"}, `+plmn+`"tac": "00fe"}]}`)
	testkit.Refused(t, err, arbitration.ErrUnknown, "tais[1]: 001-01-00fe is not in the table")
}

func TestAnAreaAndACellFromYAML(t *testing.T) {
	var a area.Area
	require.NoError(t, yaml.Unmarshal([]byte("{geographicAreas: [{shape: POINT, point: {lat: 1, lon: 2}}], tais: [{plmnId: {mcc: 001, mnc: 01}, tac: 0010}]}"), &a))
	assert.Equal(t, area.Area{
		Shapes: []area.Shape{{Kind: area.Point, Point: area.Coordinates{Lat: 1, Lon: 2}}},
		TAIs:   []area.TAI{{PLMN: area.PLMN{MCC: "001", MNC: "01"}, TAC: "0010"}},
	}, a)
	testkit.Refused(t, yaml.Unmarshal([]byte("- position: {lat: 1, lng: 2}"), new([]area.Cell)), arbitration.ErrInvalid, "position.lon: is required")
}

func TestCompileRefuses(t *testing.T) {
	good := cell("a", 0, 0, 1)
	good.NCGI = area.NCGI{PLMN: area.PLMN{MCC: "001", MNC: "01"}, CellID: "00000000A"}
	for want, change := range map[string]func(*area.Cell){
		`id: "a" is given twice`: func(c *area.Cell) { c.ID = "a" },
		"id: is required":        func(c *area.Cell) { c.ID = "" },
		"radius: is required":    func(c *area.Cell) { c.Radius = 0 },
		"radius: -1":             func(c *area.Cell) { c.Radius = -1 },
		"position.lat: 91":       func(c *area.Cell) { c.Position.Lat = 91 },
		"ecgi.plmnId.mcc":        func(c *area.Cell) { c.ECGI.CellID = "0000001" },
		"ncgi: 001-01-00000000a is also that of cells[0]": func(c *area.Cell) { c.NCGI = good.NCGI },
	} {
		second := cell("b", 0, 0, 1)
		change(&second)
		_, err := area.Compile(area.Config{Cells: []area.Cell{good, second}})
		testkit.Refused(t, err, arbitration.ErrInvalid, "cells[1]."+want)
	}
	_, err := area.Compile(area.Config{})
	testkit.Refused(t, err, arbitration.ErrInvalid, "cells: is required")
	for _, table := range []*area.Table{nil, {}} {
		_, err = table.Resolve(area.Area{})
		testkit.Refused(t, err, arbitration.ErrInvalid, "Compile")
	}
	for text, want := range map[string]string{
		`{"cells": [{"id": "a", "radius": 1}]}`:                    "cells[0].position: is required",
		`{"cells": [{"position": {"lat": 1}}]}`:                    "cells[0].position.lon: is required",
		`{"cells": [{"position": {"lat": "59,3", "lon": "NaN"}}]}`: `position.lat: want a number such as 59.33, got "59,3"`,
		`{"cells": [{"radios": 1}]}`:                               "cells[0].radios: unknown member",
	} {
		testkit.Refused(t, json.Unmarshal([]byte(text), new(area.Config)), arbitration.ErrInvalid, want)
	}
}

// grid has cells of 600 m radius a hundredth of a degree apart, from 10°N 10°E.
func grid(n, side int) []area.Cell {
	cells := make([]area.Cell, n)
	for i := range cells {
		cells[i] = cell(fmt.Sprint(i), 10+area.Degrees(i/side)/100, 10+area.Degrees(i%side)/100, 600)
	}
	return cells
}

func TestLimits(t *testing.T) {
	_, err := area.Compile(area.Config{Cells: make([]area.Cell, 1_000_001)})
	testkit.Refused(t, err, arbitration.ErrLimit, "cells: 1000001")

	cells, plmn := grid(100_001, 400), area.PLMN{MCC: "001", MNC: "01"}
	most, last := area.TAI{PLMN: plmn, TAC: "0001"}, area.TAI{PLMN: plmn, TAC: "0002"}
	for i := range cells {
		cells[i].TAI = most
	}
	cells[0].TAI = last
	table := compile(t, cells...)
	ids, err := table.Resolve(area.Area{TAIs: []area.TAI{most, most}})
	require.NoError(t, err)
	assert.Len(t, ids, 100_000)
	for want, a := range map[string]area.Area{
		"tais[1]: makes the area more than 100000": {TAIs: []area.TAI{most, last}},
		"geographicAreas[0]: makes the area":       {Shapes: []area.Shape{{Kind: area.PointUncertaintyCircle, Uncertainty: 1e7}}},
		"geographicAreas: 257 shapes":              {Shapes: make([]area.Shape, 257)},
		"ecgis: 100001":                            {ECGIs: make([]area.ECGI, 100_001)},
	} {
		_, err := table.Resolve(a)
		testkit.Refused(t, err, arbitration.ErrLimit, want)
	}
}

// BenchmarkResolve resolves a triangle over about 20 cells, anywhere in the table.
func BenchmarkResolve(b *testing.B) {
	for _, side := range []int{32, 1000} {
		cells := grid(side*side, side)
		table := compile(b, cells...)
		b.Run(fmt.Sprint("cells=", len(cells)), func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				p := cells[i*7919%len(cells)].Position
				corners := []area.Coordinates{p, {Lat: p.Lat + 0.05, Lon: p.Lon}, {Lat: p.Lat, Lon: p.Lon + 0.05}}
				if ids, err := table.Resolve(area.Area{Shapes: []area.Shape{{Kind: area.Polygon, PointList: corners}}}); len(ids) == 0 {
					b.Fatal(err)
				}
			}
		})
	}
}
