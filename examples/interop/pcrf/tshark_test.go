package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"maps"
	"net"
	"os/exec"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	kit "github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

// TestTheCorpusDecodesInTshark joins two checks. PlayCorpus requires that the structs
// carry the decisions of package session, and tshark must then find in their bytes
// exactly what the structs hold.
func TestTheCorpusDecodesInTshark(t *testing.T) {
	c := newCapture(t)
	sent := 0
	steps := kit.PlayCorpus(t, "../../..", realCauses{&kit.Diameter{Saw: func(message any) {
		sent++
		c.add(message)
	}}})
	require.Greater(t, steps, 1000)
	unknown := c.compare()
	t.Logf("%d steps, %d messages, %d of them different; tshark does not know %v", steps, sent, len(c.bodies), unknown)
	assert.Subset(t, []string{"AVP 549", "Event-Trigger=57", "QoS-Class-Identifier=67", "Specific-Action=19", "Specific-Action=20"}, unknown)
}

// realCauses has the gateway send S1AP causes (TS 29.274 8.103) for the scenarios' own,
// which are those of N7.
type realCauses struct{ *kit.Diameter }

func (d realCauses) Update(u kit.Update) wire.Input {
	u.Report.Rules = slices.Clone(u.Report.Rules)
	for i := range u.Report.Rules {
		causes := make([]session.ReleaseCause, len(u.Report.Rules[i].Causes))
		for j := range causes {
			causes[j] = session.ReleaseCause([]byte{0x10, byte(j)})
		}
		u.Report.Rules[i].Causes = causes
	}
	return d.Diameter.Update(u)
}

// TestEveryMemberDecodesInTshark covers those that the corpus never has, and the peers'.
func TestEveryMemberDecodesInTshark(t *testing.T) {
	c := newCapture(t)
	for _, message := range []any{
		&diameter.CCR{}, &diameter.CCA{}, &diameter.GxRAR{}, &diameter.Answer{},
		&diameter.AAR{}, &diameter.AAA{}, &diameter.STR{}, &diameter.STA{}, &diameter.RxRAR{}, &diameter.ASR{},
	} {
		fill(reflect.ValueOf(message).Elem(), "")
		c.add(message)
	}
	c.add(newCapabilities(newBase(defaultNode, diam.Success), &net.TCPConn{}, diameter.Rx, diameter.Gx))
	for _, request := range []diameter.AAR{{}, {Head: diameter.Head{SessionID: "a", OriginHost: "b", OriginRealm: "c"}, Components: make([]diameter.MediaComponentDescription, 1)}} {
		policy, err := compile([]byte(testPolicy), wire.Config{})
		require.NoError(t, err)
		_, out, _ := wire.Conversation{}.Handle(policy, kit.Epoch(), request.Input())
		c.add(defaultNode.AAA(request, out)) // with Failed-AVP
	}
	assert.Subset(t, []string{"AVP 549", "AVP 582"}, c.compare())
}

// fill gives every member a value that its AVP can have.
func fill(v reflect.Value, name string) {
	texts := map[string]string{
		"Framed-IP-Address": "\xc0\x00\x02\x07", "Framed-IPv6-Prefix": "\x00\x20\x20\x01\x0d\xb8", "3GPP-SGSN-MCC-MNC": "00101",
		"RAN-NAS-Release-Cause": "\x20\x02", "Subscription-Id-Data": "001010000000001", "User-Equipment-Info-Value": "\x02\x00\x00\x00\x00\x01",
		"Flow-Description": "permit out ip from any to any", "Failed-AVP": "",
	}
	text, special := texts[name]
	if !special {
		text = "text"
	}
	switch {
	case v.Kind() == reflect.Struct:
		for field, member := range v.Fields() {
			fill(member, avpName(field))
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), name)
	case v.Kind() == reflect.String, v.Type() == reflect.TypeFor[[]byte]():
		v.Set(reflect.ValueOf(text).Convert(v.Type()))
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0), name)
	case strings.HasSuffix(name, "Result-Code"):
		v.SetUint(2001)
	case name != "Resource-Allocation-Notification": // it has only 0
		v.SetUint(1)
	}
}

func avpName(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("avp"), ",")
	return name
}

// capture is a pcap file of messages, each different from the others.
type capture struct {
	t      *testing.T
	tshark string
	file   []byte
	seen   map[string]bool
	bodies []any
}

func newCapture(t *testing.T) *capture {
	const magic, version, snapLength, linkUser0 = 0xa1b2c3d4, 2<<16 | 4, 1 << 18, 147
	c := &capture{t: t, tshark: program(t, "tshark", "tshark"), seen: map[string]bool{}}
	c.write(magic, version, 0, 0, snapLength, linkUser0)
	return c
}

func (c *capture) write(words ...uint32) {
	for _, word := range words {
		c.file = binary.BigEndian.AppendUint32(c.file, word)
	}
}

func (c *capture) add(body any) {
	const answer, request = diam.ProxiableFlag, diam.ProxiableFlag | diam.RequestFlag
	header := map[string]struct {
		command, application uint32
		flags                uint8
	}{
		"CCR": {272, diameter.Gx, request}, "CCA": {272, diameter.Gx, answer}, "GxRAR": {258, diameter.Gx, request}, "Answer": {258, diameter.Gx, answer},
		"AAR": {265, diameter.Rx, request}, "AAA": {265, diameter.Rx, answer}, "STR": {275, diameter.Rx, request}, "STA": {275, diameter.Rx, answer},
		"RxRAR": {258, diameter.Rx, request}, "ASR": {274, diameter.Rx, request}, "capabilities": {257, 0, 0},
	}[reflect.TypeOf(body).Elem().Name()]
	raw := encoded(c.t, marshalled(c.t, header.command, header.application, header.flags, body))
	if !c.seen[string(raw)] {
		c.write(0, 0, uint32(len(raw)), uint32(len(raw)))
		c.seen[string(raw)], c.file, c.bodies = true, append(c.file, raw...), append(c.bodies, body)
	}
}

// node is an AVP: as a struct holds it, or as tshark shows it.
type node struct {
	depth       int
	name, value string
}

// compare requires that nothing is malformed, and that every message has the AVPs of its
// struct. It returns the AVPs and values that tshark has no name for.
func (c *capture) compare() []string {
	cmd := exec.CommandContext(c.t.Context(), c.tshark, "-n", "-r", "-", "-O", "diameter",
		"-o", `uat:user_dlts:"User 0 (DLT=147)","diameter","0","","0",""`)
	cmd.Stdin = bytes.NewReader(c.file)
	out, err := cmd.Output()
	require.NoError(c.t, err)
	frames := regexp.MustCompile(`(?m)^Frame \d+:`).Split(string(out), -1)[1:]
	require.Len(c.t, frames, len(c.bodies))
	unknown := map[string]bool{}
	for i, frame := range frames {
		for _, complaint := range regexp.MustCompile(`(?m)^.*(Expert Info|Malformed).*`).FindAllString(frame, -1) {
			require.Regexp(c.t, `Unknown AVP \d+ `, complaint, frame)
		}
		want, got := flatten(nil, reflect.ValueOf(c.bodies[i]), node{}), parseTree(frame)
		require.Len(c.t, got, len(want), frame)
		for j, g := range got {
			lacking, same := want[j].matches(g)
			require.True(c.t, same, "want %+v, got %+v in\n%s", want[j], g, frame)
			unknown[lacking] = true
		}
	}
	delete(unknown, "")
	return slices.Sorted(maps.Keys(unknown))
}

// flatten lists a struct's AVPs by its tags, without a dictionary.
func flatten(nodes []node, v reflect.Value, at node) []node {
	switch {
	case v.Kind() == reflect.Pointer:
		if !v.IsNil() {
			nodes = flatten(nodes, v.Elem(), at)
		}
	case v.Kind() == reflect.Struct:
		if at.name != "" {
			nodes, at.depth = append(nodes, at), at.depth+1
		}
		for field, member := range v.Fields() {
			empty := member.IsZero() || member.Kind() == reflect.Slice && member.Len() == 0
			if !empty || !strings.HasSuffix(field.Tag.Get("avp"), ",omitempty") {
				nodes = flatten(nodes, member, node{depth: at.depth, name: avpName(field)})
			}
		}
	case at.name == "Failed-AVP":
		missing := map[uint32]node{263: {1, "Session-Id", ""}, 518: {1, "Media-Component-Number", "0"}}
		nodes = append(nodes, at, missing[binary.BigEndian.Uint32(v.Bytes())])
	case v.Kind() == reflect.String, v.Type() == reflect.TypeFor[[]byte]():
		nodes = append(nodes, node{at.depth, at.name, v.Convert(reflect.TypeFor[string]()).String()})
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			nodes = flatten(nodes, v.Index(i), at)
		}
	default:
		nodes = append(nodes, node{at.depth, at.name, strconv.FormatUint(v.Uint(), 10)})
	}
	return nodes
}

var avpLine = regexp.MustCompile(`^ {4}((?: {8})*)AVP: (\S+)\((\d+)\) l=\d+ f=\S+(?: vnd=\S+)?(?: val=(.*))?$`)

func parseTree(frame string) (nodes []node) {
	for lines := bufio.NewScanner(strings.NewReader(frame)); lines.Scan(); {
		if m := avpLine.FindStringSubmatch(lines.Text()); m != nil {
			if m[2] == "Unknown" {
				m[2] = "AVP " + m[3]
			}
			nodes = append(nodes, node{len(m[1]) / 8, m[2], m[4]})
		}
	}
	return nodes
}

// matches allows for the forms in which tshark shows a value.
func (want node) matches(got node) (lacking string, same bool) {
	codes := map[string]string{"Media-Component-Status": "AVP 549", "MPS-Action": "AVP 582"} // TS 29.214 5.3.0
	switch {
	case got.depth != want.depth:
		return "", false
	case got.name == codes[want.name]:
		return got.name, got.value == fmt.Sprintf("%08s", want.value)
	case !strings.EqualFold(got.name, want.name):
		return "", false
	case want.name == "Framed-IP-Address":
		return "", got.value == net.IP(want.value).String()
	case want.name == "Framed-IPv6-Prefix": // fill has the only one
		return "", got.value == "2001:db8::/32"
	case got.value == "Unknown ("+want.value+")":
		return want.name + "=" + want.value, true
	}
	return "", got.value == want.value || strings.HasSuffix(got.value, " ("+want.value+")") ||
		got.value == `"`+want.value+`"` || got.value == hex.EncodeToString([]byte(want.value))
}
