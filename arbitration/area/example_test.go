package area_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/pccprio/pccprio/arbitration/area"
)

func ExampleTable_Resolve() {
	table, err := area.Compile(area.Config{Cells: []area.Cell{
		{ID: "harbour", Position: area.Coordinates{Lat: 57.70, Lon: 11.94}, Radius: 800},
		{ID: "station", Position: area.Coordinates{Lat: 57.71, Lon: 11.97}, Radius: 800},
		{ID: "airport", Position: area.Coordinates{Lat: 57.67, Lon: 12.29}, Radius: 3000},
	}})
	if err != nil {
		log.Fatal(err)
	}

	var cordon area.Shape
	err = json.Unmarshal([]byte(`{"shape": "POLYGON", "pointList": [
		{"lat": 57.695, "lon": 11.93}, {"lat": 57.695, "lon": 11.97}, {"lat": 57.708, "lon": 11.962}]}`), &cordon)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Resolve(area.Area{Shapes: []area.Shape{cordon}}))
	// Output: [harbour station] <nil>
}
