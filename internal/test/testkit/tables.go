package testkit

import (
	"fmt"
	"math/rand/v2"

	"github.com/pccprio/pccprio/arp"
)

// LargeTable returns a table such as an operator with many agencies and applications
// would have. Most rows name one of those, and some also test the media, a range of
// priorities, roaming or a second identifier. Rows for the kinds of media come last.
func LargeTable(rows int, seed uint64) arp.Config {
	random := rand.New(rand.NewPCG(seed, 0))
	chance := func(percent int) bool { return random.IntN(100) < percent }
	name := func(kind string) []string { return []string{fmt.Sprint(kind, "-", random.IntN(rows/8+1))} }
	cfg := arp.Config{Default: QoS(9, "12")}
	for range rows - int(arp.OtherMedia) {
		var r arp.Row
		m := &r.Match
		lists := []*[]string{&m.MPSID, &m.MCPTTID, &m.MCPTTID, &m.MCVideoID, &m.AFAppID, &m.AFAppID, &m.QoSReference}
		*lists[random.IntN(len(lists))] = name("id")
		if m.AFAppID == nil && chance(10) {
			m.AFAppID = name("id")
		}
		if chance(50) {
			m.MediaType = []arp.MediaType{arp.Audio + arp.MediaType(random.IntN(4))}
		}
		if chance(40) {
			m.MinResPrio = arp.Prio1 + arp.ResPrio(random.IntN(16))
		}
		if chance(20) {
			roaming := chance(50)
			m.Roaming = &roaming
		}
		if chance(70) {
			r.QCI = []arp.QCI{1, 2, 5, 6, 8, 65, 67, 69, 70}[random.IntN(9)]
		}
		if r.QCI == 0 || chance(70) {
			level := 2 + random.IntN(10)
			r.ARP = arp.MustParse(fmt.Sprint(level, "/", map[bool]string{true: "MAY_PREEMPT"}[level < 8]))
		}
		cfg.Rows = append(cfg.Rows, r)
	}
	for media := arp.Audio; media <= arp.OtherMedia; media++ {
		cfg.Rows = append(cfg.Rows, arp.Row{Match: arp.Match{MediaType: []arp.MediaType{media}}, QCI: arp.QCI(media), ARP: arp.MustParse("11")})
	}
	return cfg
}
