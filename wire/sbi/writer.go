package sbi

import (
	"strconv"
	"unicode/utf16"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// writer writes JSON. N7 tells null, false and 0 from an absent member, which tags
// of encoding/json make easy to get wrong, and this is several times as fast.
type writer struct{ b []byte }

const hexDigits = "0123456789abcdef"

// item starts an element of a list, and returns w for its value.
func (w *writer) item() *writer {
	if last := w.b[len(w.b)-1]; last != '{' && last != '[' {
		w.b = append(w.b, ',')
	}
	return w
}

// key starts a member whose name is ours.
func (w *writer) key(name string) *writer {
	w.b = append(append(append(w.item().b, '"'), name...), '"', ':')
	return w
}

// entry starts a member whose name is a peer's.
func (w *writer) entry(name message.Text) *writer {
	w.item().text(name)
	return w.raw(":")
}

// raw writes JSON as it is.
func (w *writer) raw(json string) *writer {
	w.b = append(w.b, json...)
	return w
}

// name writes text of our own, which needs no escapes.
func (w *writer) name(text string) { w.b = append(append(append(w.b, '"'), text...), '"') }

// text writes the parts as one string. It escapes all but printable ASCII, so that a
// peer's text is harmless in a log too.
func (w *writer) text(parts ...message.Text) {
	w.raw(`"`)
	for _, part := range parts {
		plain := 0
		for plain < len(part) && plainBytes[part[plain]] {
			plain++
		}
		if w.b = append(w.b, part[:plain]...); plain < len(part) {
			w.escape(part[plain:])
		}
	}
	w.raw(`"`)
}

var plainBytes = func() (plain [256]bool) {
	for b := range plain {
		plain[b] = isPlain(rune(b))
	}
	return plain
}()

func isPlain(r rune) bool { return r >= ' ' && r <= '~' && r != '"' && r != '\\' }

func (w *writer) escape(text message.Text) {
	for _, r := range text {
		switch {
		case isPlain(r):
			w.b = append(w.b, byte(r))
		case r == '"' || r == '\\':
			w.b = append(w.b, '\\', byte(r))
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				w.b = append(w.b, '\\', 'u', hexDigits[unit>>12], hexDigits[unit>>8&0xf], hexDigits[unit>>4&0xf], hexDigits[unit&0xf])
			}
		}
	}
}

// optional writes a member unless its text is empty.
func (w *writer) optional(name string, text message.Text) {
	if text != "" {
		w.key(name).text(text)
	}
}

func (w *writer) list(texts ...message.Text) {
	w.raw("[")
	for _, text := range texts {
		w.item().text(text)
	}
	w.raw("]")
}

func (w *writer) number(n uint64) { w.b = strconv.AppendUint(w.b, n, 10) }

func (w *writer) rate(r arp.BitRate) {
	w.b, _ = r.AppendText(append(w.b, '"')) // it cannot fail
	w.raw(`"`)
}
