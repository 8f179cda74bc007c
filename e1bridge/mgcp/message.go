package mgcp

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

type verb string

// The commands of RFC 3435 that a call agent sends or takes.
const (
	crcx verb = "CRCX"
	mdcx verb = "MDCX"
	dlcx verb = "DLCX"
	rqnt verb = "RQNT"
	auep verb = "AUEP"
	ntfy verb = "NTFY"
	rsip verb = "RSIP"
)

type parameterName string

const (
	callID          parameterName = "C"
	connectionID    parameterName = "I"
	localOptions    parameterName = "L"
	connectionMode  parameterName = "M"
	requestID       parameterName = "X"
	requestedEvents parameterName = "R"
	signalRequests  parameterName = "S"
	observedEvents  parameterName = "O"
	responseAck     parameterName = "K"
	reasonCode      parameterName = "E"
	restartMethod   parameterName = "RM"
	restartDelay    parameterName = "RD"
)

type parameter struct {
	name  parameterName
	value string
}

const (
	maxTransaction = 999_999_999
	maxParameters  = 64
	maxPiggybacked = 64
)

// message is a command, or a response if it has no verb.
type message struct {
	verb        verb
	endpoint    string
	code        code
	transaction uint32
	parameters  []parameter
	sdp         []byte
}

func (m *message) lookup(name parameterName) (value string, ok bool) {
	for _, p := range m.parameters {
		if p.name == name {
			return p.value, true
		}
	}
	return "", false
}

func (m *message) get(name parameterName) string {
	value, _ := m.lookup(name)
	return value
}

func (m *message) bytes() (b []byte) {
	switch {
	case m.verb != "":
		b = fmt.Appendf(b, "%s %d %s MGCP 1.0\r\n", m.verb, m.transaction, m.endpoint)
	case m.code == codeOK:
		b = fmt.Appendf(b, "%03d %d OK\r\n", m.code, m.transaction)
	default:
		b = fmt.Appendf(b, "%03d %d\r\n", m.code, m.transaction)
	}
	for _, p := range m.parameters {
		b = append(b, strings.TrimSpace(string(p.name)+": "+p.value)+"\r\n"...)
	}
	if len(m.sdp) > 0 {
		b = append(append(b, "\r\n"...), m.sdp...)
	}
	return b
}

// split returns the messages of a datagram, which a line with a dot separates.
func split(datagram []byte) (messages [][]byte) {
	start, end := 0, 0
	for line := range bytes.Lines(datagram) {
		if string(bytes.TrimSpace(line)) == "." {
			messages = append(messages, datagram[start:end])
			if len(messages) == maxPiggybacked {
				return messages
			}
			start = end + len(line)
		}
		end += len(line)
	}
	if len(bytes.TrimSpace(datagram[start:])) > 0 {
		messages = append(messages, datagram[start:])
	}
	return messages
}

// parse reads one message, and copies what it keeps. If the first line has a
// transaction, the message is returned even with an error, so that it can be answered.
func parse(text []byte) (*message, error) {
	first, rest, _ := bytes.Cut(bytes.TrimSpace(text), []byte("\n"))
	m, err := parseFirstLine(strings.Fields(string(first)))
	for err == nil && len(rest) > 0 {
		var line []byte
		line, rest, _ = bytes.Cut(rest, []byte("\n"))
		if line = bytes.TrimSpace(line); len(line) == 0 {
			m.sdp = bytes.Clone(rest)
			break
		}
		name, value, ok := strings.Cut(string(line), ":")
		switch name = strings.TrimSpace(name); {
		case !ok || name == "" || !isPrintable(string(line)):
			err = fmt.Errorf("%.40q is no parameter", line)
		case len(m.parameters) == maxParameters:
			err = fmt.Errorf("more than %d parameters", maxParameters)
		default:
			m.parameters = append(m.parameters, parameter{parameterName(strings.ToUpper(name)), strings.TrimSpace(value)})
		}
	}
	return m, err
}

func parseFirstLine(words []string) (*message, error) {
	if len(words) < 2 {
		return nil, errors.New("the first line has no transaction")
	}
	id, err := strconv.ParseUint(words[1], 10, 32)
	if err != nil || id > maxTransaction {
		return nil, fmt.Errorf("%.40q is no transaction", words[1])
	}
	m := &message{transaction: uint32(id)}
	if n, err := strconv.ParseUint(words[0], 10, 16); err == nil && len(words[0]) == 3 {
		m.code = code(n)
		return m, nil
	}
	if len(words[0]) != 4 || !isPrintable(words[0]) {
		return nil, fmt.Errorf("%.40q is neither a verb nor a response code", words[0])
	}
	m.verb = verb(strings.ToUpper(words[0]))
	if len(words) < 5 || !strings.EqualFold(words[3], "MGCP") {
		return m, errors.New("the command has no endpoint or no version")
	}
	m.endpoint = words[2]
	return m, nil
}

// isPrintable keeps a gateway's control characters out of what we send back.
func isPrintable(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' && r != '\t' || r > '~' })
}
