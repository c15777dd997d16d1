package decode

import (
	"encoding"
	"reflect"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Want is the error for a value of the wrong kind.
func Want(kind string, got Value) error {
	switch {
	case got.IsObject():
		return fault.Invalid("want %s, got an object", kind)
	case got.IsList():
		return fault.Invalid("want %s, got a list", kind)
	}
	return fault.Invalid("want %s, got %s", kind, fault.Quote(string(got.Text())))
}

// Repeated is the error for a member that stands twice in one object.
func Repeated() error { return fault.Invalid("is given twice") }

// bindText passes a number on as text too, so that the type can say why it
// takes none.
func bindText(v Value, dst encoding.TextUnmarshaler) error {
	switch {
	case v.IsNull():
		return nil
	case v.IsObject(), v.IsList():
		return Want("text", v)
	}
	return dst.UnmarshalText(v.Text())
}

// bindScalar takes numbers and booleans with or without quotes. It takes no
// number for text, because 007 and 1e3 would not survive it.
func bindScalar(v Value, dst reflect.Value) error {
	text := string(v.Text())
	switch dst.Kind() {
	case reflect.String:
		if !v.IsString() {
			return Want("text in quotes", v)
		}
		dst.SetString(text)
		return nil
	case reflect.Bool:
		return bindBool(v, dst)
	case reflect.Float64:
		return bindFloat(text, dst)
	default:
		return bindInteger(text, dst)
	}
}

// bindBool also takes the words of YAML 1.1.
func bindBool(v Value, dst reflect.Value) error {
	switch strings.ToLower(strings.TrimSpace(string(v.Text()))) {
	case "true", "yes", "y", "on":
		dst.SetBool(true)
	case "false", "no", "n", "off":
		dst.SetBool(false)
	default:
		return Want("true or false", v)
	}
	return nil
}

func bindFloat(text string, dst reflect.Value) error {
	number := strings.TrimSpace(text)
	x, err := strconv.ParseFloat(number, 64)
	if err != nil || strings.Trim(number, "+-.0123456789eE") != "" { // ParseFloat also takes NaN and hex
		return fault.Invalid("want a number such as 59.33, got %s", fault.Quote(text))
	}
	dst.SetFloat(x)
	return nil
}

func bindInteger(text string, dst reflect.Value) error {
	// "8.0" is how some tools write 8, but "8.000" may mean 8000.
	digits, fraction, _ := strings.Cut(strings.TrimSpace(text), ".")
	magnitude := strings.TrimLeft(digits, "+-")
	if magnitude == "" || strings.Trim(magnitude, "0123456789") != "" || len(fraction) > 2 || strings.Trim(fraction, "0") != "" {
		return fault.Invalid("want a whole number, got %s", fault.Quote(text))
	}
	if dst.CanInt() {
		if n, err := strconv.ParseInt(digits, 10, dst.Type().Bits()); err == nil {
			dst.SetInt(n)
			return nil
		}
	} else if n, err := strconv.ParseUint(strings.TrimPrefix(digits, "+"), 10, dst.Type().Bits()); err == nil {
		dst.SetUint(n)
		return nil
	}
	return fault.Invalid("%s is out of range", fault.Quote(text))
}
