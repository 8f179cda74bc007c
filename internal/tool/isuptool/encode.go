package isuptool

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"strconv"

	"github.com/isthmus/isthmus/isup"
)

// Decoder adds these keys to a message's JSON.
const (
	keyCIC      = "cic"
	keyCICSpare = "cic_spare"
)

// Encode turns the JSON object on each line into hex. It reports each invalid line and goes
// on, and returns an error at the end if there was any.
func Encode(in io.Reader, out, report io.Writer) error {
	return eachLine(in, out, report, encodeLine, func(error) []byte { return nil })
}

func encodeLine(line []byte) ([]byte, error) {
	var head struct {
		CIC      json.RawMessage `json:"cic"`
		CICSpare json.RawMessage `json:"cic_spare"`
		Error    string          `json:"error"`
	}
	if err := json.Unmarshal(line, &head); err != nil || line[0] != '{' {
		return nil, fmt.Errorf("want one JSON object a line, found %.40q", line)
	}
	if head.Error != "" {
		return nil, fmt.Errorf("the line holds an error, not a message: %q", head.Error)
	}
	var b []byte
	if head.CIC != nil {
		cic, err := number(keyCIC, head.CIC, cicBits)
		spare, spareErr := number(keyCICSpare, head.CICSpare, 16-cicBits)
		rest, restErr := withoutCIC(line)
		if err := cmp.Or(err, spareErr, restErr); err != nil {
			return nil, err
		}
		b, line = binary.LittleEndian.AppendUint16(b, spare<<cicBits|cic), rest
	}
	var m isup.Message
	if err := m.UnmarshalJSON(line); err != nil {
		return nil, err
	}
	b, err := m.AppendBinary(b)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, "%x\n", b), nil
}

// number parses a JSON number that must fit the given number of bits. An absent number is 0.
func number(key string, text json.RawMessage, bits int) (uint16, error) {
	n, err := strconv.ParseUint(cmp.Or(string(text), "0"), 10, bits)
	if err != nil {
		return 0, fmt.Errorf("%s: found %.40s, want a number from 0 to %d", key, text, 1<<bits-1)
	}
	return uint16(n), nil
}

// withoutCIC copies a JSON object without the keys of the CIC. Going through a map would
// hide a repeated key from the message's own checks.
func withoutCIC(object []byte) ([]byte, error) {
	d := json.NewDecoder(bytes.NewReader(object))
	if _, err := d.Token(); err != nil {
		return nil, err
	}
	var members [][]byte
	for d.More() {
		key, err := d.Token()
		name, nameErr := json.Marshal(key)
		var value json.RawMessage
		if err := cmp.Or(err, nameErr, d.Decode(&value)); err != nil {
			return nil, err
		}
		if key != keyCIC && key != keyCICSpare {
			members = append(members, fmt.Appendf(nil, "%s:%s", name, value))
		}
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(","))), nil
}
