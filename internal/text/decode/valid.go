package decode

// maxDepth is how far values can nest, as in encoding/json.
const maxDepth = 10000

// valid is json.Valid in a fifth of the time, which is much of what a request costs.
func valid(text []byte) bool {
	end := validValue(text, 0, 0)
	return end >= 0 && skipSpace(text, end) == len(text)
}

// Each of the functions below takes the offset at which its part starts, and returns
// the one after it, or invalid.
const invalid = -1

func validValue(text []byte, at, depth int) int {
	if at = skipSpace(text, at); at == len(text) {
		return invalid
	}
	switch text[at] {
	case '"':
		return validString(text, at)
	case '{':
		return validItems(text, at, depth+1, '}')
	case '[':
		return validItems(text, at, depth+1, ']')
	case 't':
		return validWord(text, at, "true")
	case 'f':
		return validWord(text, at, "false")
	case 'n':
		return validWord(text, at, "null")
	}
	return validNumber(text, at)
}

// validItems checks an object or a list.
func validItems(text []byte, at, depth int, closer byte) int {
	if depth > maxDepth {
		return invalid
	}
	if at = skipSpace(text, at+1); is(text, at, closer) {
		return at + 1
	}
	for {
		if closer == '}' {
			at = validName(text, at)
		}
		if at != invalid {
			at = validValue(text, at, depth)
		}
		if at == invalid {
			return invalid
		}
		switch at = skipSpace(text, at); {
		case is(text, at, closer):
			return at + 1
		case !is(text, at, ','):
			return invalid
		}
		at++
	}
}

// validName checks a member's name and the colon after it.
func validName(text []byte, at int) int {
	if at = skipSpace(text, at); !is(text, at, '"') {
		return invalid
	}
	if at = validString(text, at); at == invalid {
		return invalid
	}
	return validWord(text, skipSpace(text, at), ":")
}

func validString(text []byte, at int) int {
	for at++; at < len(text); at++ {
		switch c := text[at]; {
		case c == '"':
			return at + 1
		case c < ' ':
			return invalid
		case c == '\\':
			if at = validEscape(text, at+1) - 1; at < 0 {
				return invalid
			}
		}
	}
	return invalid
}

func validEscape(text []byte, at int) int {
	if at == len(text) {
		return invalid
	}
	switch text[at] {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return at + 1
	case 'u':
		if end := at + len("u0000"); end <= len(text) && isHex(text[at+1:end]) {
			return end
		}
	}
	return invalid
}

func isHex(digits []byte) bool {
	for _, c := range digits {
		if !isDigit(c) && (c|' ' < 'a' || c|' ' > 'f') {
			return false
		}
	}
	return true
}

func validWord(text []byte, at int, word string) int {
	if end := at + len(word); end <= len(text) && string(text[at:end]) == word {
		return end
	}
	return invalid
}

func validNumber(text []byte, at int) int {
	if is(text, at, '-') {
		at++
	}
	if is(text, at, '0') {
		at++
	} else {
		at = validDigits(text, at)
	}
	if is(text, at, '.') {
		at = validDigits(text, at+1)
	}
	if is(text, at, 'e') || is(text, at, 'E') {
		if at++; is(text, at, '+') || is(text, at, '-') {
			at++
		}
		at = validDigits(text, at)
	}
	return at
}

func validDigits(text []byte, at int) int {
	end := at
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	if end == at {
		return invalid
	}
	return end
}

// is reports whether text has c at an offset, which may lie outside it.
func is(text []byte, at int, c byte) bool { return uint(at) < uint(len(text)) && text[at] == c }

func skipSpace(text []byte, at int) int {
	for at < len(text) && text[at] <= ' ' && (text[at] == ' ' || text[at] == '\n' || text[at] == '\t' || text[at] == '\r') {
		at++
	}
	return at
}
