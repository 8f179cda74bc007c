package config

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	textunicode "golang.org/x/text/encoding/unicode"
)

const byteOrderMark = "\ufeff"

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decode returns a file as UTF-8 with LF for line ends. It refuses characters
// that the parser would misread or explain badly.
func (r *reader) decode(text []byte) (source string, ok bool) {
	start := position{1, 1}
	if len(text) > maxFileSize {
		r.failAt(start, "the file is larger than %d MiB", maxFileSize>>20)
		return "", false
	}
	if order, wide := utf16Order(text); wide {
		var err error
		text, err = textunicode.UTF16(order, textunicode.IgnoreBOM).NewDecoder().Bytes(text)
		if err != nil || bytes.ContainsRune(text, utf8.RuneError) || bytes.ContainsRune(text, 0) {
			r.failAt(start, "the file is neither UTF-8 nor UTF-16 text: save it as UTF-8")
			return "", false
		}
	}
	lines := strings.Split(lineEnds.Replace(strings.TrimLeft(string(text), byteOrderMark)), "\n")
	for i, line := range lines {
		if !r.checkCharacters(i+1, line) {
			return "", false
		}
		// The parser miscounts columns after a tab and before trailing blanks.
		lines[i] = strings.TrimRight(strings.ReplaceAll(line, "\t", " "), " ")
		r.checkLayout(i+1, line)
	}
	return strings.Join(lines, "\n"), len(r.errors) == 0
}

// utf16Order recognises UTF-16 by its mark, or by the zero beside a first
// character that is ASCII (YAML 1.2, 5.2).
func utf16Order(text []byte) (order textunicode.Endianness, wide bool) {
	switch {
	case len(text) < 2:
		return order, false
	case text[0] == 0xfe && text[1] == 0xff, text[0] == 0:
		return textunicode.BigEndian, true
	default:
		return textunicode.LittleEndian, text[0] == 0xff && text[1] == 0xfe || text[1] == 0
	}
}

func (r *reader) checkCharacters(number int, line string) bool {
	at := position{number, 0}
	for i, c := range line {
		at.column++
		switch {
		case c == utf8.RuneError && !strings.HasPrefix(line[i:], string(utf8.RuneError)):
			r.failAt(at, "the file is not UTF-8 text, but perhaps in a Windows code page (ANSI): save it as UTF-8")
			return false
		case unicode.IsControl(c) && c != '\t':
			r.failAt(at, "YAML does not allow the control character %U", c)
			return false
		}
	}
	return true
}

// falseSpace finds the likes of a no-break space, which come along when a file
// is copied from a page, where YAML needs a space: first in a line, or after a
// key or a dash.
var falseSpace = regexp.MustCompile(`^( *|[^#"']*:| *-)([^\PZ ])`)

func findFalseSpace(line string) []string {
	if utf8.RuneCountInString(line) == len(line) { // ASCII has none, and the search is slow
		return nil
	}
	return falseSpace.FindStringSubmatch(line)
}

func (r *reader) checkLayout(number int, line string) {
	content := strings.TrimLeft(line, " \t")
	if content == "" || content[0] == '#' {
		return
	}
	if tab := strings.IndexByte(line[:len(line)-len(content)], '\t'); tab >= 0 {
		r.failAt(position{number, tab + 1}, "the line is indented with a tab: YAML needs spaces")
	} else if m := findFalseSpace(line); m != nil {
		r.failAt(position{number, utf8.RuneCountInString(m[0])}, "%U only looks like a space: YAML needs a plain one", []rune(m[2])[0])
	} else if strings.HasPrefix(line, "```") {
		r.failAt(position{number, 1}, "this line is Markdown's, and no YAML: remove it")
	}
}
