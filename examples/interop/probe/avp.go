package main

import (
	"bytes"
	"fmt"
	"strings"
	"sync"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/avp"
	"github.com/fiorix/go-diameter/v4/diam/datatype"
	"github.com/fiorix/go-diameter/v4/diam/dict"

	"github.com/pccprio/pccprio/internal/text/escape"
)

// avpDef is an entry of the probe's dictionary.
type avpDef struct {
	name         string
	code, vendor uint32
	format       avpFormat
	flags        uint8
}

// avpFormat is a type of go-diameter. Enumerations are read as numbers, and all
// kinds of text and address as octets.
type avpFormat string

const (
	number  avpFormat = "Unsigned32"
	long    avpFormat = "Unsigned64"
	octets  avpFormat = "OctetString"
	grouped avpFormat = "Grouped"
)

// dictionary has only what the probe reads and writes. Any other AVP stays
// undecoded, so that no entry which is wrong or out of date can fail a target.
var dictionary = sync.OnceValue(func() *dict.Parser {
	var xml strings.Builder
	xml.WriteString("<diameter>")
	for _, app := range []application{baseApp, gxApp, rxApp} {
		fmt.Fprintf(&xml, `<application id="%d">`, app)
		for _, d := range avpDefs {
			fmt.Fprintf(&xml, `<avp name="%s" code="%d" vendor-id="%d"><data type="%s"/></avp>`, d.name, d.code, d.vendor, d.format)
		}
		xml.WriteString("</application>")
	}
	xml.WriteString("</diameter>")
	parser, err := dict.NewParser()
	if err == nil {
		err = parser.Load(strings.NewReader(xml.String()))
	}
	if err != nil {
		panic(err) // the text is constant
	}
	return parser
})

func (d avpDef) with(data datatype.Type) *diam.AVP {
	flags := d.flags
	if d.vendor != 0 {
		flags |= avp.Vbit
	}
	return diam.NewAVP(d.code, flags, d.vendor, data)
}

func (d avpDef) number(n uint32) *diam.AVP      { return d.with(datatype.Unsigned32(n)) }
func (d avpDef) long(n uint64) *diam.AVP        { return d.with(datatype.Unsigned64(n)) }
func (d avpDef) text(s string) *diam.AVP        { return d.with(datatype.OctetString(s)) }
func (d avpDef) group(a ...*diam.AVP) *diam.AVP { return d.with(&diam.GroupedAVP{AVP: a}) }

func (d avpDef) is(a *diam.AVP) bool { return a.Code == d.code && a.VendorID == d.vendor }

// avps are the members of a message or a group.
type avps []*diam.AVP

func (l *avps) add(a ...*diam.AVP) { *l = append(*l, a...) }

// addText adds nothing for an empty word.
func (l *avps) addText(d avpDef, w word) {
	if w != "" {
		l.add(d.text(string(w)))
	}
}

func valuesOf[T datatype.Type](l avps, d avpDef) (values []T) {
	for _, a := range l {
		if value, ok := a.Data.(T); ok && d.is(a) {
			values = append(values, value)
		}
	}
	return values
}

func (l avps) groups(d avpDef) (groups []avps) {
	for _, g := range valuesOf[*diam.GroupedAVP](l, d) {
		groups = append(groups, g.AVP)
	}
	return groups
}

func (l avps) texts(d avpDef) (texts []string) {
	for _, t := range valuesOf[datatype.OctetString](l, d) {
		texts = append(texts, string(t))
	}
	return texts
}

func (l avps) numbers(d avpDef) (numbers []uint32) {
	for _, n := range valuesOf[datatype.Unsigned32](l, d) {
		numbers = append(numbers, uint32(n))
	}
	return numbers
}

func first[T any](values []T) (value T, ok bool) {
	if len(values) == 0 {
		return value, false
	}
	return values[0], true
}

func (l avps) group(d avpDef) (avps, bool)    { return first(l.groups(d)) }
func (l avps) number(d avpDef) (uint32, bool) { return first(l.numbers(d)) }

func (l avps) text(d avpDef) string {
	text, _ := first(l.texts(d))
	return text
}

// dump writes an AVP on each line, until a report would cut the rest.
func (l avps) dump(out *bytes.Buffer, app application, indent string) {
	for _, a := range l {
		if out.Len() > maxBodySize {
			return
		}
		fmt.Fprintf(out, "%s%s", indent, avpName(a, app))
		switch data := a.Data.(type) {
		case *diam.GroupedAVP:
			out.WriteString("\n")
			avps(data.AVP).dump(out, app, indent+"  ")
		case datatype.Unsigned32:
			fmt.Fprintf(out, " = %d\n", uint32(data))
		case datatype.Unsigned64:
			fmt.Fprintf(out, " = %d\n", uint64(data))
		default:
			fmt.Fprintf(out, " = %s\n", textOrHex(data.Serialize()))
		}
	}
}

func avpName(a *diam.AVP, app application) string {
	for _, known := range []*dict.Parser{dictionary(), dict.Default} {
		if d, err := known.FindAVPByCode(uint32(app), a.Code, a.VendorID); err == nil {
			return d.Name
		}
	}
	return fmt.Sprintf("AVP %d of vendor %d", a.Code, a.VendorID)
}

func textOrHex(data []byte) string {
	if text := string(data); escape.Text(text) == text {
		return `"` + text + `"`
	}
	return fmt.Sprintf("0x%x", data)
}
