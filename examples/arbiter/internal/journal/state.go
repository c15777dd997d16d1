package journal

import (
	"errors"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
)

// State is an arbitrator after a record. The zero State is before the first.
type State struct {
	Header
	Network    *Network
	Arbitrator *arbitration.Arbitrator
	Book       *book.Book
}

// Apply commits the next record. If it is not the next, s keeps its grants. After any
// other error s is of no more use.
func (s *State) Apply(r *Record) (err error) {
	if r.First != s.Last+1 {
		return ErrGap
	}
	if r.Network != nil {
		if *s, err = s.Under(r.Network); err != nil {
			return err
		}
	}
	for i := range r.Decisions {
		if err := s.Commit(&r.Decisions[i]); err != nil {
			return err
		}
	}
	s.Header = r.Header
	return nil
}

// Commit puts one decision in force, and leaves the header as it is.
func (s *State) Commit(d *arbitration.Decision) error {
	err := s.Arbitrator.Commit(*d)
	if err == nil {
		s.Book.Commit(s.Arbitrator, d)
	}
	return err
}

// Under returns s with a copy of its arbitrator that has another configuration, or
// an error that names a grant or a waiter which that does not allow.
func (s *State) Under(n *Network) (State, error) {
	if s.Arbitrator == nil {
		a, err := arbitration.New(n.Policy)
		return State{s.Header, n, a, book.New(a, book.Position{})}, err
	}
	saved, err := s.Arbitrator.MarshalJSON()
	if err != nil {
		return State{}, err
	}
	a, err := restore(n, saved)
	return State{s.Header, n, a, s.Book}, err
}

func restore(n *Network, saved []byte) (*arbitration.Arbitrator, error) {
	if n == nil {
		return nil, errors.New("there is no configuration")
	}
	a, err := arbitration.New(n.Policy)
	if err != nil {
		return nil, err
	}
	return a, a.UnmarshalJSON(saved)
}
