package npcf

import (
	"bytes"
	"encoding/json"

	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/internal/text/decode"
)

// MergePatch returns valid JSON after a merge patch (RFC 7396), or "" if either is not valid.
// It leaves out a map of components that has become empty, which N5 does not allow.
func MergePatch(target, patch string) string {
	t, targetErr := decode.Document([]byte(target))
	p, patchErr := decode.Document([]byte(patch))
	if targetErr != nil || patchErr != nil {
		return ""
	}
	return string(appendMerged(nil, t, p))
}

// appendMerged takes nil for a value that one side lacks.
func appendMerged(dst []byte, target, patch decode.Value) []byte {
	switch {
	case patch == nil:
		return append(dst, bytes.TrimSpace(target)...)
	case !patch.IsObject():
		return append(dst, bytes.TrimSpace(patch)...)
	}
	var names []string
	values := map[string][2]decode.Value{}
	for side, object := range [...]decode.Value{target, patch} {
		if !object.IsObject() {
			continue
		}
		for name, value := range object.Members() {
			both, seen := values[name]
			if !seen {
				names = append(names, name)
			}
			both[side] = value
			values[name] = both
		}
	}
	dst = append(dst, '{')
	for _, name := range names {
		both, start := values[name], len(dst)
		if dst[start-1] != '{' {
			dst = append(dst, ',')
		}
		key, _ := json.Marshal(name) // a string cannot fail
		dst = appendMerged(append(append(dst, key...), ':'), both[0], both[1])
		if both[1].IsNull() || (name == "medComponents" || name == "medSubComps") && bytes.HasSuffix(dst, append(key, ":{}"...)) {
			dst = dst[:start]
		}
	}
	return append(dst, '}')
}

// SameContent reports whether two JSON texts differ only in white space and in the order
// of members.
func SameContent(a, b string) bool {
	if a == b || weight(a) != weight(b) {
		return a == b
	}
	x, errA := decode.Document([]byte(a))
	y, errB := decode.Document([]byte(b))
	return errA == nil && errB == nil && stored.Checksum(x) == stored.Checksum(y)
}

// weight tells most different texts apart at little cost.
func weight(text string) (sum int) {
	for _, b := range []byte(text) {
		if b > ' ' {
			sum += int(b) * int(b)
		}
	}
	return sum
}
