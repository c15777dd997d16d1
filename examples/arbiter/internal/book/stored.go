package book

import (
	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/stored"
)

// saved is what the arbitrator's own snapshot lacks. A change to it, or to ended,
// needs a new version and a fixture.
type saved struct {
	Standing map[arbitration.ServerID]map[arbitration.RequestID]Position `json:"standing"`
	Ended    map[arbitration.ServerID]*ended                             `json:"ended"`
	Told     map[arbitration.ServerID]Position                           `json:"told"`
	Rebased  Position                                                    `json:"rebased"`
	Opened   Position                                                    `json:"opened"`
}

var format = stored.Format[saved]{Name: "pccprio.arbiter.book", Version: 1}

// Save returns the document that [Open] reads.
func (b *Book) Save() ([]byte, error) {
	s := saved{map[arbitration.ServerID]map[arbitration.RequestID]Position{}, b.ended, b.told, b.rebased, b.opened}
	for key, e := range b.entries {
		if s.Standing[key.Server] == nil {
			s.Standing[key.Server] = map[arbitration.RequestID]Position{}
		}
		s.Standing[key.Server][key.ID] = e.latest
	}
	return format.Seal(&s)
}

// Open returns the book that was saved together with the arbitrator's state.
func Open(a *arbitration.Arbitrator, document []byte) (*Book, error) {
	s, err := format.Open(document)
	if err != nil {
		return nil, err
	}
	b := &Book{last: a.Sequence(), ended: s.Ended, told: s.Told, opened: s.Opened, rebased: s.Rebased}
	b.copyFrom(a, func(key arbitration.Key) Position { return s.Standing[key.Server][key.ID] })
	return b, nil
}
