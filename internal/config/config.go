// Package config reads and checks the gateway's YAML file. It opens no socket
// and looks up no name, and reports every error of a file in one go.
//
// Text becomes a tree of nodes whose scalars stay as they were written, so 074
// is never 60. A reader then walks the tree, with a table of fields for each
// mapping.
package config

import (
	"crypto/tls"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/media/relay"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/hep"
	"github.com/isthmus/isthmus/sip"
)

// maxFileSize bounds the text of a configuration.
const maxFileSize = 16 << 20

// Config is a checked configuration with its defaults filled in.
type Config struct {
	SIP     SIP
	Admin   Admin
	Console Console
	Tracing Tracing
	Log     Log
	Records cdr.Config // off without a Path
	HEP     hep.Config // off without an Address
	Limits  Limits
	Cluster *cluster.Config // nil for a node on its own
	Relay   relay.Ports
	Drain   time.Duration // how long calls may go on after a signal to stop
	Spans   []span.Config
	Trunks  []Trunk // in the file's order
	Routes  []call.Route
	Tables  []Table

	// Warnings name what works, but perhaps not as it was meant.
	Warnings Problems
	// EmergencyWarnings name the ways in which an emergency call could go wrong.
	EmergencyWarnings Problems
	// Unset names the passwords that the environment does not supply. The file
	// is valid all the same, but no gateway can start without them.
	Unset Problems

	// Load sets these, for Reload.
	file    string
	outline outline
}

// AllWarnings returns every warning that an operator is to see.
func (c *Config) AllWarnings() Problems { return slices.Concat(c.Warnings, c.EmergencyWarnings) }

// SIP is the section "sip".
type SIP struct {
	Listen      []sip.Endpoint
	Realm       string
	Certificate *tls.Certificate
	DNS         sip.DNS
}

// Tracing is the section "tracing".
type Tracing struct {
	OTLP             string // the collector's URL, or ""
	UI               string // the base URL of Jaeger's pages, or ""
	RevealRestricted bool
	Sample           *float64 // the share of calls to trace; nil leaves it to the OTEL_* variables
	Always           []string // prefixes of the numbers whose calls are all traced
}

// Log is the section "log".
type Log struct {
	Level slog.Level
	JSON  bool
}

// Limits is the section "limits".
type Limits struct {
	Calls int
}

// TrunkType is the protocol of a trunk.
type TrunkType string

// The types of trunk.
const (
	TypeSIP  TrunkType = "sip"
	TypeSIPI TrunkType = "sip-i"
	TypeM3UA TrunkType = "m3ua"
	TypeE1   TrunkType = "e1"
)

// Trunk is one entry of the section "trunks".
type Trunk struct {
	sip.Trunk
	Type     TrunkType
	NoAnswer time.Duration
	Policy   call.Policy
	// SS7 is set for the types m3ua and e1. Of sip.Trunk, these use the name and the profile.
	SS7 *SS7Trunk
}

// Load reads the file at path, as Parse does.
func Load(path string) (*Config, error) { return load(path, nil) }

// load takes those of known whose files have not changed, in place of reading them.
func load(path string, known []Table) (*Config, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, err
	}
	r := newReader(path)
	r.known = known
	c, root, err := r.read(text)
	if err == nil {
		c.file, c.outline = path, outlineOf(root)
	}
	return c, err
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	return text, nil
}

// Parse reads a configuration, the environment variables that it names for
// passwords, and its tables. The filename is for messages, and for the folder of
// the tables. An error is of type [Problems].
func Parse(filename string, text []byte) (*Config, error) {
	c, _, err := newReader(filename).read(text)
	return c, err
}

func (r *reader) read(text []byte) (c *Config, root *node, err error) {
	if source, ok := r.decode(text); ok {
		if root = r.parse(source); root != nil {
			r.readRoot(value{node: root})
		}
	}
	if len(r.errors) > 0 {
		return nil, nil, r.errors.sorted()
	}
	r.config.Warnings, r.config.EmergencyWarnings = r.config.Warnings.sorted(), r.config.EmergencyWarnings.sorted()
	return new(r.config), root, nil // a copy, so that the reader and its tree can go
}
