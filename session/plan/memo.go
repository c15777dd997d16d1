package plan

import (
	"encoding/base64"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/internal/stored/compact"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/sharing"
)

// Memo is what this package must remember of one rule, one AF session or the default
// flow. The host keeps it with that, and gives it back unread. The zero Memo means that
// the thing is in force as the gateway has it.
//
// Memos compare with ==. As text, and so in JSON, one is a string of about 60 bytes that
// every later release reads.
type Memo struct {
	flow      flowMemo
	component componentMemo
	af        afMemo
}

// flowMemo is where one rule, or the default flow, stands with the gateway.
type flowMemo struct {
	inFlight, outstanding, unsettled bool
	// added and replaced last until the request is settled.
	added, replaced bool
	// held is what stands if the QoS in flight is refused.
	held arp.QoS
	// refused is what the gateway has refused since the last chance to resend, the latest first.
	refused [2]arp.QoS
	// owed counts the reports that the rule is due. Of those, behind are on the rounds
	// before the latest retry or fallback.
	owed, behind uint8
}

// componentMemo is the same in all rules of a component.
type componentMemo struct {
	age preempt.Order
	// own is the QoS that the host has given a rule of its own.
	own arp.QoS
	// accepted is what stands if a modification fails, and fellBack says that one has.
	accepted derivation
	fellBack bool
	// newFlows is set if the outstanding request has new filters or rates.
	newFlows bool
	// unconfirmed is set until the gateway has had all its rules.
	unconfirmed bool
	victims     uint32
	// joinedQCI and joinedClass name the group that it has joined, if any. Left is set
	// if the outstanding request took it out of one.
	joinedQCI   arp.QCI
	joinedClass sharing.Class
	left        bool
}

// merge takes in the memo of another rule. It differs only if it is zero, or if the host
// has kept part of a decision. Then any choice will do that is the same in every order.
func (m *componentMemo) merge(other *componentMemo) {
	if m.isZero() || *m != *other && !other.isZero() && m.text() < other.text() {
		*m = *other
	}
}

// isZero is quick. Every other memo has what was accepted, or says that nothing was.
func (m *componentMemo) isZero() bool {
	return m.accepted.qos.QCI == 0 && !m.accepted.pinned && !m.unconfirmed && !m.newFlows
}

func (m *componentMemo) text() string {
	text, _ := Memo{component: *m}.MarshalText() // writing does not fail
	return string(text)
}

// derivation is what a component's QoS is worked out from, beside the session's holds.
type derivation struct {
	qos                                                     arp.QoS
	mps, mc, emergency, sharing, signalling, marked, pinned bool
	class                                                   sharing.Class
}

// afMemo has the members of a record.AF that the host cannot know.
type afMemo struct {
	dts                         record.DTSAction
	terminated, ousted, service bool
}

// The order of the values in code is the form that hosts have stored. A change needs a
// new version.
var memoFormat = compact.Format{Name: "pccprio.memo", Letter: 'm', Version: 1}

// maxMemoText is more than a memo with the two longest classes takes.
const maxMemoText = 1024

func (m *Memo) code(c *compact.Codec) {
	f, k, d, af := &m.flow, &m.component, &m.component.accepted, &m.af
	c.Flags(&f.inFlight, &f.outstanding, &f.unsettled, &f.added, &f.replaced)
	c.QoS(&f.held)
	c.QoS(&f.refused[0])
	c.QoS(&f.refused[1])
	c.Bytes(&f.owed, &f.behind)

	compact.Number(c, &k.age)
	c.QoS(&k.own)
	c.QoS(&d.qos)
	c.Flags(&d.mps, &d.mc, &d.emergency, &d.sharing, &d.signalling, &d.marked, &d.pinned)
	compact.Text(c, &d.class)
	c.Flags(&k.fellBack, &k.newFlows, &k.unconfirmed, &k.left)
	compact.Number(c, &k.victims)
	compact.Number(c, &k.joinedQCI)
	compact.Text(c, &k.joinedClass)

	af.dts = record.DTSAction(c.UpTo(int(af.dts), int(record.WaitingForHold)))
	c.Flags(&af.terminated, &af.ousted, &af.service)
}

// MarshalText writes the memo, and nothing for the zero Memo.
func (m Memo) MarshalText() ([]byte, error) {
	if m == (Memo{}) {
		return nil, nil
	}
	data, err := memoFormat.Append(nil, m.code)
	return base64.RawURLEncoding.AppendEncode(nil, data), err
}

// UnmarshalText reads what MarshalText writes. It refuses text that is damaged or from a
// newer release, and then leaves m as it was.
func (m *Memo) UnmarshalText(text []byte) error {
	var read Memo
	if len(text) > 0 {
		if err := read.open(text); err != nil {
			return fault.At(err, "memo")
		}
	}
	*m = read
	return nil
}

func (m *Memo) open(text []byte) error {
	if err := fault.Count(len(text), maxMemoText, "bytes"); err != nil {
		return err
	}
	data, err := base64.RawURLEncoding.Strict().AppendDecode(nil, text)
	if err != nil {
		return stored.Damaged(fault.Invalid("%v", err))
	}
	return memoFormat.Open(data, m.code)
}
