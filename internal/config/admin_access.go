package config

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	"github.com/isthmus/isthmus/internal/config/yamlfile"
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

// LoadAccess reads only the section "admin" of a file. It opens no table and no private key. It ignores
// errors in the other sections, because a gateway goes on running while its file is being edited.
func LoadAccess(path string) (Access, error) {
	text, err := readFile(path)
	if err != nil {
		return Access{}, err
	}
	access, whole := parseAccess(path, text)
	if whole == nil {
		return access, nil
	}
	if lines := adminLines(text); len(lines) > 0 {
		if access, err := parseAccess(path, lines); err == nil {
			return access, nil
		}
	}
	return Access{}, whole
}

func parseAccess(filename string, text []byte) (a Access, _ error) {
	file := &yamlfile.File{Name: filename}
	root, ok := file.Parse(text)
	if !ok {
		return a, file.Errors.Sorted()
	}
	elsewhere := file.Errors
	file.Errors = nil
	if admin, ok := root.Get("admin"); ok && admin.ExpectMapping() {
		for name, v := range admin.Entries() {
			switch name.Raw {
			case "listen":
				adminListener(&a.Listen, new(listeners)).read(v)
			case "token":
				token(&a.Token).read(v)
			case "token_env":
				tokenFromEnv(&a.Token).read(v)
			case "tls":
				if certificate, ok := v.Get("certificate"); ok {
					pemFile(&a.Certificate).read(certificate)
				}
			}
		}
	}
	a.Unset = file.Unset
	if !a.Listen.IsValid() { // An error elsewhere in the file may have hidden the listener.
		file.Errors = append(file.Errors, elsewhere...)
	}
	if file.Failed() {
		return a, file.Errors.Sorted()
	}
	return a, nil
}

// adminPattern matches the key at the top level, and the indented lines, comments and closing brace that follow it.
var adminPattern = regexp.MustCompile(`(?m)^["']?admin["']? *:.*(\n([ \t#}].*)?$)*`)

// adminLines cuts the section "admin" out of a file that is not YAML as a whole.
func adminLines(text []byte) []byte {
	return []byte(strings.ToValidUTF8(adminPattern.FindString(yamlfile.ToUTF8(text)), "\ufffd"))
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
