// Package config reads and checks the gateway's YAML file. It opens no socket
// and looks up no name, and it reports every error of a file at once.
//
// Each key is declared once, in the function of its section, which [reader.root] lists:
//
//	key("rotate_mb", integer(&megabytes, 0, 1<<20), "The file is rotated at this size in MiB.").or("100")
//
// A declaration gives the key's name, its form, and its help. The form says which values are valid and
// which field they fill: forms.go has those of single values, and containers.go those of lists and mappings.
// The methods of [declaration] add a default, or say that the key is required or reloads.
//
// The reading, the rules of a reload, configs/b2bua.schema.json and docs/reference/configuration.md
// all follow from the declarations. After a change, "make schema" writes the two files again.
package config

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
	"github.com/isthmus/isthmus/internal/media/relay"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/hep"
)

//go:generate go test -run TestGeneratedFilesAreCurrent -update

type (
	// Problem is one thing wrong with a configuration, with its line and column.
	Problem = yamlfile.Problem
	// Problems is a list of problems in the file's order. It is an error.
	Problems = yamlfile.Problems
)

// Config is a checked configuration with its defaults filled in.
type Config struct {
	SIP     SIP
	Admin   Admin
	Console Console
	Tracing Tracing
	Log     Log
	Records cdr.Config // the zero value if no records are written
	HEP     hep.Config // the zero value if nothing is exported
	Limits  Limits
	Cluster *cluster.Config // nil for a node on its own
	Relay   relay.Ports
	Drain   time.Duration // how long calls may go on after a signal to stop
	Spans   []span.Config
	Trunks  []Trunk // the trunks in the file's order
	Routes  []call.Route
	Tables  []Table

	// Warnings name what works, but perhaps not as it was meant.
	Warnings Problems
	// EmergencyWarnings name the ways in which an emergency call could go wrong.
	EmergencyWarnings Problems
	// Unset names the passwords that the environment does not supply. The file
	// is valid all the same, but no gateway can start without them.
	Unset Problems

	// Load sets file and outline, which Reload needs.
	file    string
	outline outline
}

// AllWarnings returns every warning that an operator is to see.
func (c *Config) AllWarnings() Problems { return slices.Concat(c.Warnings, c.EmergencyWarnings) }

// Log is the section "log".
type Log struct {
	Level slog.Level
	JSON  bool
}

// Console is the section "console".
type Console struct {
	HistoryMB int // the memory for recent calls, in megabytes
}

// Limits is the section "limits".
type Limits struct {
	Calls int
}

// Load reads the file at path, as Parse does.
func Load(path string) (*Config, error) { return load(path, nil) }

// load reuses each of the known tables whose file has not changed.
func load(path string, known []Table) (*Config, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, err
	}
	r := newReader(path)
	r.tables.previous = known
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
	text, err := io.ReadAll(io.LimitReader(file, yamlfile.MaxSize+1))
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

func (r *reader) read(text []byte) (c *Config, root value, err error) {
	root, ok := r.file.Parse(text)
	if ok {
		// Keys that start with "x-" are a place to put anchors.
		root = root.Without(func(name value) bool { return strings.HasPrefix(name.Raw, "x-") })
		r.readRoot(root)
	}
	if r.file.Failed() {
		return nil, root, r.file.Errors.Sorted()
	}
	c = new(r.config) // The copy lets the reader and its tree be freed.
	c.Warnings, c.EmergencyWarnings, c.Unset = r.file.Warnings.Sorted(), c.EmergencyWarnings.Sorted(), r.file.Unset
	return c, root, nil
}
