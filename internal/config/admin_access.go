package config

import (
	"bytes"
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	textunicode "golang.org/x/text/encoding/unicode"
)

// Access is what a client needs to reach a gateway's admin API.
type Access struct {
	Listen netip.AddrPort
	Token  string
	// Unset names the token's variable, if the environment does not supply it.
	Unset Problems
	// Certificate is the server's chain in PEM, or nil for plain HTTP.
	Certificate []byte
}

// LoadAccess reads only the section "admin" of a file. It opens no table and no
// private key, and minds no fault in the rest: a gateway goes on running
// while its file is being edited.
func LoadAccess(path string) (Access, error) {
	text, err := readFile(path)
	if err != nil {
		return Access{}, err
	}
	access, whole := parseAccess(path, text)
	if whole == nil {
		return access, nil
	}
	if section := adminLines(text); len(section) > 0 {
		if access, err := parseAccess(path, section); err == nil {
			return access, nil
		}
	}
	return Access{}, whole
}

func parseAccess(filename string, text []byte) (a Access, _ error) {
	r := newReader(filename)
	r.config.SIP.Listen = nil // the defaults, which the file may replace
	var root *node
	if source, ok := r.decode(text); ok {
		root = r.parse(source)
	}
	if root == nil {
		return a, r.errors.sorted()
	}
	elsewhere := r.errors
	r.errors = nil
	section, _ := value{node: root}.get("admin")
	if section.node != nil && r.isMapping(section) {
		for _, e := range section.entries {
			v := section.child(e)
			switch e.key.text {
			case "listen":
				r.readAdminListener(v)
			case "token":
				r.readToken(v)
			case "token_env":
				r.readTokenFromEnv(v)
			case "tls":
				if file, ok := v.get("certificate"); ok {
					a.Certificate = r.pem(file)
				}
			}
		}
	}
	a.Listen, a.Token, a.Unset = r.config.Admin.Listen, r.config.Admin.Token, r.config.Unset
	if !a.Listen.IsValid() { // a fault elsewhere may be why
		r.errors = append(r.errors, elsewhere...)
	}
	if len(r.errors) > 0 {
		return a, r.errors.sorted()
	}
	return a, nil
}

// adminSection is a key at the top, and the indented lines, comments and closing
// brace that follow it.
var adminSection = regexp.MustCompile(`(?m)^["']?admin["']? *:.*(\n([ \t#}].*)?$)*`)

// adminLines cuts the section out of a file that is no YAML as a whole.
func adminLines(text []byte) []byte {
	if order, wide := utf16Order(text); wide {
		text, _ = textunicode.UTF16(order, textunicode.IgnoreBOM).NewDecoder().Bytes(text) // what is left is judged below
	}
	lines := lineEnds.Replace(strings.TrimLeft(string(text), byteOrderMark))
	return bytes.ToValidUTF8(adminSection.Find([]byte(lines)), []byte("\ufffd"))
}

// LoadToken reads a file that holds a token and nothing else.
func LoadToken(path string) (string, error) {
	text, err := LoadText(path)
	if err != nil {
		return "", err
	}
	token := strings.TrimSpace(string(text))
	if err := CheckToken(token); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return token, nil
}
