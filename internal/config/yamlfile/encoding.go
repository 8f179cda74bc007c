package yamlfile

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	textunicode "golang.org/x/text/encoding/unicode"
)

const byteOrderMark = "\ufeff"

// LineEnds turns CRLF and CR into LF.
var LineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decode returns a file as UTF-8 with LF for line ends. It refuses characters
// that the parser would misread or explain badly.
func (f *File) decode(text []byte) (source string, ok bool) {
	start := Position{1, 1}
	if len(text) > MaxSize {
		f.failAt(start, "the file is larger than %d MiB", MaxSize>>20)
		return "", false
	}
	source = ToUTF8(text)
	if _, wide := utf16Order(text); wide && strings.ContainsAny(source, "\x00\ufffd") {
		f.failAt(start, "the file is neither UTF-8 nor UTF-16 text: save it as UTF-8")
		return "", false
	}
	lines := strings.Split(source, "\n")
	for i, line := range lines {
		if !f.checkCharacters(i+1, line) {
			return "", false
		}
		// A tab counts as a space, and blanks at the end of a line count for nothing, even within a value.
		lines[i] = strings.TrimRight(strings.ReplaceAll(line, "\t", " "), " ")
		f.checkLayout(i+1, line)
	}
	return strings.Join(lines, "\n"), !f.Failed()
}

// ToUTF8 returns as much of a file as can be decoded, as UTF-8 with LF for line ends.
func ToUTF8(text []byte) string {
	if order, wide := utf16Order(text); wide {
		text, _ = textunicode.UTF16(order, textunicode.IgnoreBOM).NewDecoder().Bytes(text) // Faults become U+FFFD.
	}
	return LineEnds.Replace(strings.TrimLeft(string(text), byteOrderMark))
}

// utf16Order recognises UTF-16 by its byte-order mark, or by the zero beside a first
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

func (f *File) checkCharacters(number int, line string) bool {
	at := Position{number, 0}
	for i, c := range line {
		at.Column++
		switch {
		case c == utf8.RuneError && !strings.HasPrefix(line[i:], string(utf8.RuneError)):
			f.failAt(at, "the file is not UTF-8 text, but perhaps in a Windows code page (ANSI): save it as UTF-8")
			return false
		case unicode.IsControl(c) && c != '\t':
			f.failAt(at, "YAML does not allow the control character %U", c)
			return false
		}
	}
	return true
}

// falseSpace finds a no-break space or the like where YAML needs a plain one: first in a line,
// or after a key or a dash. Such spaces come along when a file is copied from a web page.
var falseSpace = regexp.MustCompile(`^( *|[^#"']*:| *-)([^\PZ ])`)

func findFalseSpace(line string) []string {
	if utf8.RuneCountInString(line) == len(line) { // The search is slow, and an ASCII line has no such space.
		return nil
	}
	return falseSpace.FindStringSubmatch(line)
}

func (f *File) checkLayout(number int, line string) {
	content := strings.TrimLeft(line, " \t")
	if content == "" || content[0] == '#' {
		return
	}
	if tab := strings.IndexByte(line[:len(line)-len(content)], '\t'); tab >= 0 {
		f.failAt(Position{number, tab + 1}, "the line is indented with a tab: YAML needs spaces")
	} else if m := findFalseSpace(line); m != nil {
		f.failAt(Position{number, utf8.RuneCountInString(m[0])}, "%U only looks like a space: YAML needs a plain one", []rune(m[2])[0])
	} else if strings.HasPrefix(line, "```") {
		f.failAt(Position{number, 1}, "this line is Markdown's, and no YAML: remove it")
	}
}
