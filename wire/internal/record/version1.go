package record

import (
	"slices"

	"github.com/pccprio/pccprio/internal/stored/compact"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Snapshot is a conversation as the JSON of any version has it. Its own members
// shadow the conversation's, to add what only version 1 has.
type Snapshot struct {
	Conversation
	Flight  *flightV1      `json:"flight"`
	Remove  []message.Text `json:"remove"`
	AMBRDue bool           `json:"ambrDue"`
	Notices []noticeV1     `json:"notices"`
}

type flightV1 struct {
	Flight
	Deadline Time           `json:"deadline"`
	Paused   bool           `json:"paused"`
	Remove   []message.Text `json:"remove"`
}

type noticeV1 struct {
	Notice
	Paused bool `json:"paused"`
}

// Migrate turns the flags of version 1 into states.
func (s *Snapshot) Migrate(int) {
	s.LastNotice, s.AMBR.Queued = s.LastID, s.AMBRDue
	s.addRemovals(s.Remove, RemovalQueued)
	if f := s.Flight; f != nil {
		s.Link, s.Until = stateV1(f.Paused), f.Deadline
		s.addRemovals(f.Remove, RemovalSent)
	}
	for i := range s.Notices {
		s.Notices[i].State = stateV1(s.Notices[i].Paused)
	}
}

func (s *Snapshot) addRemovals(names []message.Text, state RemovalState) {
	for _, name := range names {
		if !slices.ContainsFunc(s.Removals, func(r Removal) bool { return r.Name == name }) {
			s.Removals = append(s.Removals, Removal{Name: name, State: state})
		}
	}
}

func stateV1(paused bool) LinkState {
	if paused {
		return Backoff
	}
	return Pending
}

// Restored returns the conversation.
func (s *Snapshot) Restored() Conversation {
	c := s.Conversation
	if s.Flight != nil {
		c.Flight = &s.Flight.Flight
	}
	for i := range s.Notices {
		c.Notices = append(c.Notices, s.Notices[i].Notice)
	}
	return c
}

// readLinksV1 reads what codeLinks does, from the binary form of version 1.
func readLinksV1(c *compact.Codec, v *Conversation) {
	s := Snapshot{Conversation: *v}
	codeDelivery(c, &s.Default)
	c.Flags(&s.DTS, &s.AMBRDue, (*bool)(&s.RuleReports), (*bool)(&s.DefaultReports), &s.Unsettled)
	codeTexts(c, "remove", &s.Remove)
	codeTexts(c, "forget", &s.Forget)
	c.MessagePriority(&s.Priority)
	compact.Optional(c, &s.Flight, readFlightV1)
	compact.Number(c, &s.LastID)
	compact.Number(c, &s.Failures)
	compact.Signed(c, &s.ResyncAt)
	compact.Number(c, &s.Resyncs)
	compact.List(c, "notices", &s.Notices, compact.NoLimit, func(c *compact.Codec, n *noticeV1) {
		codeNotice(c, &n.Notice)
		c.Flags(&n.Paused)
	})
	s.Migrate(1)
	*v = s.Restored()
}

func readFlightV1(c *compact.Codec, f *flightV1) {
	compact.Number(c, &f.ID)
	compact.Signed(c, &f.Deadline)
	c.MessagePriority(&f.Priority)
	c.Flags(&f.Paused, &f.Default, &f.AMBR)
	compact.List(c, "rules", &f.Rules, compact.NoLimit, codeSent)
	codeTexts(c, "remove", &f.Remove)
	codeTexts(c, "forget", &f.Forget)
}
