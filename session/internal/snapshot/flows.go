package snapshot

import (
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/session/internal/description"
)

// Texts returns flow descriptions in their stored form.
func Texts(d description.Descriptions) []stored.Text {
	texts := []stored.Text{}
	for text := range d.All() {
		texts = append(texts, stored.Text(text))
	}
	return texts
}

// Descriptions is the inverse of Texts.
func Descriptions(texts []stored.Text) description.Descriptions {
	plain := make([]string, len(texts))
	for i, text := range texts {
		plain[i] = string(text)
	}
	return description.Describe(plain...)
}

func saveSub(s *description.Sub) savedSub {
	return savedSub{
		Key: stored.Text(s.Key), Signalling: s.Signalling, Rates: saveRates(s.Max),
		RTCP: s.RTCP, Status: s.Status, Descriptions: Texts(s.Descriptions), Gaps: s.Gaps,
	}
}

func (saved *savedSub) restore() description.Sub {
	return description.Sub{
		Key: string(saved.Key), Signalling: saved.Signalling, Max: saved.Rates.restore(),
		RTCP: saved.RTCP, Status: saved.Status, Descriptions: Descriptions(saved.Descriptions), Gaps: saved.Gaps,
	}
}

// saveEarly returns nil unless early dialogues add to the component.
func saveEarly(c *description.Component) *savedEarly {
	if !c.Widened {
		return nil
	}
	saved := &savedEarly{Max: c.Max, Guaranteed: c.Guaranteed}
	for f := range c.Flows.All() {
		saved.Flows = append(saved.Flows, savedFlow{stored.Text(f.Key), Texts(f.Descriptions), f.Gate, f.Incomplete})
	}
	return saved
}

func (saved *savedEarly) restore(c *description.Component) error {
	if saved == nil {
		return nil
	}
	flows := make([]description.Flow, len(saved.Flows))
	for i, f := range saved.Flows {
		flows[i] = description.Flow{Key: string(f.Key), Descriptions: Descriptions(f.Descriptions), Gate: f.Gate, Incomplete: f.Incomplete}
	}
	return widen(c, saved.Max, saved.Guaranteed, flows)
}
