package arp_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/pccprio/pccprio/arp"
)

func ExampleTable_Derive() {
	// These values are an example. An operator chooses its own.
	var cfg arp.Config
	err := json.Unmarshal([]byte(`{
		"default": {"5qi": 9, "arp": "12/NOT_PREEMPT/PREEMPTABLE"},
		"rows": [
			{"name": "voice", "match": {"mcpttId": ["*"], "medType": ["AUDIO"]}, "5qi": 65},
			{"name": "emergency", "match": {"mcpttId": ["*"], "minResPrio": "PRIO_14"}, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"}
		]}`), &cfg)
	if err != nil {
		log.Fatal(err)
	}
	table, err := arp.Compile(cfg)
	if err != nil {
		log.Fatal(err)
	}

	d, err := table.Derive(arp.Service{MCPTTID: "mcpttp", MediaType: arp.Audio, ResPrio: arp.Prio16})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.QoS)
	fmt.Println("QCI from", d.QCIFrom, "and ARP from", d.ARPFrom)
	// Output:
	// 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
	// QCI from row "voice" and ARP from row "emergency"
}

func ExampleTable_Warnings() {
	table, err := arp.Compile(arp.Config{
		Default: arp.QoS{QCI: 9, ARP: arp.MustParse("12/NOT_PREEMPT/PREEMPTABLE")},
		Rows: []arp.Row{
			{Name: "any call", Match: arp.Match{MCPTTID: []string{"*"}}, ARP: arp.MustParse("8/NOT_PREEMPT/PREEMPTABLE")},
			{Name: "emergency", Match: arp.Match{MCPTTID: []string{"*"}, MinResPrio: arp.Prio14}, ARP: arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE")},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, w := range table.Warnings() {
		fmt.Println(w)
	}
	// Output: row "emergency" can never win: row "any call" always beats it
}

// The same ARP on four interfaces. Diameter and NGAP write the flags in reverse.
func ExampleARP() {
	a := arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE")
	sbi, _ := json.Marshal(a)
	d, n := a.Diameter(), a.NGAP()
	fmt.Printf("JSON     %s\n", sbi)
	fmt.Println("Diameter", d.PriorityLevel, *d.Capability, *d.Vulnerability)
	fmt.Println("NGAP    ", n.PriorityLevel, n.Capability, n.Vulnerability)
	fmt.Printf("GTPv2    %#02x\n", a.GTPv2())
	// Output:
	// JSON     {"priorityLevel":2,"preemptCap":"MAY_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"}
	// Diameter 2 0 1
	// NGAP     2 1 0
	// GTPv2    0x09
}

func ExampleARP_Merge() {
	a := arp.MustParse("3/NOT_PREEMPT/PREEMPTABLE")
	b := arp.MustParse("7/MAY_PREEMPT/NOT_PREEMPTABLE")
	fmt.Println(a.Merge(b))
	// Output: 3/MAY_PREEMPT/NOT_PREEMPTABLE
}

func ExampleParseBitRate() {
	fmt.Println(arp.ParseBitRate("0.125 Gbps"))
	_, err := arp.ParseBitRate("8 kB/s")
	fmt.Println(err)
	// Output:
	// 125 Mbps <nil>
	// "8 kB/s" is in bytes; give bits, as in "64 Kbps"
}

// A visited network takes 5QI 5 and 9, at level 9 at best.
func ExampleVPLMNQoS_Limit() {
	visited := arp.VPLMNQoS{QCI: 5, AdditionalQCIs: arp.NewQCISet(9), ARP: arp.MustParse("9/NOT_PREEMPT/NOT_PREEMPTABLE")}
	fmt.Println(visited.Limit(arp.QoS{QCI: 69, ARP: arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE")}))
	// Output: 5 9/NOT_PREEMPT/NOT_PREEMPTABLE
}

func ExampleMessagePriorities_For() {
	rows := arp.MessagePriorities{{UpToLevel: 4, SBI: 2, DRMP: 1}, {UpToLevel: 8, SBI: 10, DRMP: 5}}
	if value, ok := rows.For(6).SBI(); ok {
		fmt.Println("3gpp-Sbi-Message-Priority:", value)
	}
	fmt.Println(rows.For(12))
	// Output:
	// 3gpp-Sbi-Message-Priority: 10
	// none
}

// Only the operator's own server may ask for MCPTT, and only for a subscriber of the right class.
func ExampleDerivation_barred() {
	anyID := []string{"*"}
	table, _ := arp.Compile(arp.Config{
		Default: arp.QoS{QCI: 9, ARP: arp.MustParse("12")},
		Rows: []arp.Row{
			{Match: arp.Match{MCPTTID: anyID, Peer: []string{"mcx"}, Category: []string{"police"}}, QCI: 65, ARP: arp.MustParse("4")},
			{Name: "other MCPTT", Match: arp.Match{MCPTTID: anyID}, Refuse: true},
		},
	})
	service := arp.Service{MCPTTID: "ptt", Peer: "mcx", Facts: arp.Facts{Category: "police"}}
	d, _ := table.Derive(service)
	fmt.Println(d.Barred, d.QoS)

	service.Peer = "game"
	d, _ = table.Derive(service)
	fmt.Println(d.Barred, d.QoS, d.BarredBy)
	// Output:
	// false 65 4/NOT_PREEMPT/PREEMPTABLE
	// true 9 12/NOT_PREEMPT/PREEMPTABLE row "other MCPTT"
}
