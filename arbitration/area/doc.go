// Package area turns the areas of 3GPP interfaces into the cells of an
// [arbitration.Request].
//
// [Compile] a table of cells once, and call [Table.Resolve] with shapes
// (TS 29.572 GeographicArea) and lists of ECGIs, NCGIs and TAIs (TS 29.571).
//
// A cell is a disc, and a shape resolves to every cell whose disc it touches.
// The Earth is taken as a sphere, so a distance can be off by up to 0.6%.
// Altitude and confidence are ignored.
//
// Errors wrap the sentinels of package arbitration.
package area

const (
	maxCells     = 1_000_000
	maxAreaCells = 100_000
	maxShapes    = 256
)
