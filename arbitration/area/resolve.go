package area

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Area is the union of its parts, which have their 3GPP names in JSON. It has at
// most 256 shapes, and each list at most 100,000 items.
type Area struct {
	Shapes []Shape `json:"geographicAreas,omitempty" max:"256"`
	ECGIs  []ECGI  `json:"ecgis,omitempty"           max:"100000"`
	NCGIs  []NCGI  `json:"ncgis,omitempty"           max:"100000"`
	TAIs   []TAI   `json:"tais,omitempty"            max:"100000"`
}

// UnmarshalJSON refuses an unknown member of the area itself, such as a civic
// address, because ignoring it would make the area smaller than was meant.
func (a *Area) UnmarshalJSON(data []byte) error {
	type plain Area
	var names struct {
		Shapes decode.Value `json:"geographicAreas"`
		ECGIs  decode.Value `json:"ecgis"`
		NCGIs  decode.Value `json:"ncgis"`
		TAIs   decode.Value `json:"tais"`
	}
	if err := decode.JSON(data, &names); err != nil {
		return err
	}
	return readBody(data, (*plain)(a), func(*plain) []string { return nil })
}

// UnmarshalYAML reads what [Area.UnmarshalJSON] reads.
func (a *Area) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, a) }

// Resolve returns the cells that an area touches, sorted and each once. There
// are none if its shapes lie outside the network.
//
// An ECGI, NCGI or TAI that the table lacks is [arbitration.ErrUnknown], and
// more than 100,000 cells are [arbitration.ErrLimit]. The cost depends on the
// cells near the area, not on the size of the table.
func (t *Table) Resolve(a Area) ([]arbitration.CellID, error) {
	if t == nil || t.ids == nil {
		return nil, fault.Invalid("the table is not from Compile")
	}
	found := cellSet{}
	err := cmp.Or(
		fault.At(addNamed(t, found, a.ECGIs), "ecgis"),
		fault.At(addNamed(t, found, a.NCGIs), "ncgis"),
		fault.At(addNamed(t, found, a.TAIs), "tais"),
		fault.At(t.addShapes(found, a.Shapes), "geographicAreas"),
	)
	if err != nil {
		return nil, err
	}
	var ids []arbitration.CellID
	for cell := range found {
		ids = append(ids, t.ids[cell])
	}
	slices.Sort(ids)
	return ids, nil
}

type cellSet map[int]bool

// add reports whether the set is still within the limit.
func (s cellSet) add(cell int) bool {
	s[cell] = true
	return len(s) <= maxAreaCells
}

func tooManyCells(part int) error {
	return fault.At(fault.New(arbitration.ErrLimit, "makes the area more than %d cells, which is the limit", maxAreaCells), fault.Index(part))
}

func addNamed[T identifier](t *Table, found cellSet, list []T) error {
	if err := fault.Count(len(list), maxAreaCells, "items"); err != nil {
		return err
	}
	seen := map[identity]bool{}
	for i, given := range list {
		id, err := given.identity()
		if err == nil && t.named[id] == nil {
			err = fault.New(arbitration.ErrUnknown, "%s is not in the table", id)
		}
		if err != nil {
			return fault.At(err, fault.Index(i))
		}
		if !seen[id] && slices.ContainsFunc(t.named[id], func(cell int) bool { return !found.add(cell) }) {
			return tooManyCells(i)
		}
		seen[id] = true
	}
	return nil
}

func (t *Table) addShapes(found cellSet, shapes []Shape) error {
	if err := fault.Count(len(shapes), maxShapes, "shapes"); err != nil {
		return err
	}
	for i := range shapes {
		r, err := shapes[i].region()
		if err != nil {
			return fault.At(err, fault.Index(i))
		}
		if !t.tree.visit(r, found.add) {
			return tooManyCells(i)
		}
	}
	return nil
}
