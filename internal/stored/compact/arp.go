package compact

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// arpByte has the level, and above it two bits for each flag.
func arpByte(a arp.ARP) byte {
	return byte(a.Level()) | byte(a.Capability())<<4 | byte(a.Vulnerability())<<6
}

// arps is the inverse of arpByte. It has the zero ARP for a byte that is none.
var arps = func() (all [256]arp.ARP) {
	for b := range all {
		a, _ := arp.New(arp.Level(b&0xf), arp.Capability(b>>4&3), arp.Vulnerability(b>>6))
		all[arpByte(a)] = a
	}
	return all
}()

func (c *Codec) arpOf(b byte) arp.ARP {
	if b != 0 && arps[b].IsZero() {
		c.Check(fault.Invalid("%#x is no ARP", b))
	}
	return arps[b]
}

// ARP codes an ARP, which may be zero, as one byte.
func (c *Codec) ARP(a *arp.ARP) {
	b := arpByte(*a)
	if c.Bytes(&b); c.reading {
		*a = c.arpOf(b)
	}
}

// QoS codes a QoS that is valid or zero, as three bytes.
func (c *Codec) QoS(q *arp.QoS) {
	if !c.reading {
		c.data = append(c.data, byte(q.QCI), arpByte(q.ARP), byte(q.PriorityLevel))
	} else if b := c.take(3); b != nil && b[0]|b[1]|b[2] != 0 {
		*q = arp.QoS{QCI: arp.QCI(b[0]), ARP: c.arpOf(b[1]), PriorityLevel: arp.QCIPriority(b[2])}
		c.Check(q.Validate())
	}
}

// MessagePriority codes whether one is given, and then its two values.
func (c *Codec) MessagePriority(p *arp.MessagePriority) {
	sbi, given := p.SBI()
	drmp, _ := p.DRMP()
	if c.Flags(&given); !given {
		return
	}
	Number(c, &sbi)
	if Number(c, &drmp); c.reading {
		rows := arp.MessagePriorities{{UpToLevel: 1, SBI: sbi, DRMP: drmp}}
		c.Check(rows.Validate())
		*p = rows.For(1)
	}
}
