package plan_test

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

func qos(qci arp.QCI, a string) arp.QoS { return arp.QoS{QCI: qci, ARP: arp.MustParse(a)} }

var subscribed = qos(9, "12")

// config gives an MCPTT call level 8, 5 or 2 by its reservation priority. The last is for
// emergencies, and cannot be pre-empted.
func config() session.Config {
	call := func(from arp.ResPrio, a string) arp.Row {
		return arp.Row{Match: arp.Match{MCPTTID: []string{"*"}, MinResPrio: from}, QCI: 65, ARP: arp.MustParse(a)}
	}
	return session.Config{
		Derivation: arp.Config{Default: subscribed, Rows: []arp.Row{
			call(arp.Prio16, "2/MAY_PREEMPT/NOT_PREEMPTABLE"), call(arp.Prio8, "5/MAY_PREEMPT"), call(0, "8"),
		}},
		Preemption: preempt.Config{DefaultControl: preempt.MostRecent},
	}
}
