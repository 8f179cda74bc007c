package isuptool

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/isthmus/isthmus/isup"
)

// A circuit identification code has 12 bits, low octet first, then 4 spare bits (Q.763 1.2).
const (
	cicBits = 12
	maxCIC  = 1<<cicBits - 1
)

// Decoder turns hex into text or JSON.
type Decoder struct {
	JSON bool // whether to write a JSON object for each message
	CIC  bool // whether the hex starts with the circuit identification code
}

// One decodes a single message.
func (d Decoder) One(text string, out io.Writer) error {
	output, refusal := d.convert(trim([]byte(text)))
	_, err := out.Write(output)
	return cmp.Or(refusal, err)
}

// Lines decodes one message from each line. It reports each invalid line and goes on, and
// returns an error at the end if there was any.
func (d Decoder) Lines(in io.Reader, out, report io.Writer) error {
	return eachLine(in, out, report, d.convert, d.refusal)
}

func (d Decoder) convert(line []byte) ([]byte, error) {
	m, cic, err := d.parse(line)
	if err != nil {
		return d.refusal(err), err
	}
	err = m.Validate()
	if !d.JSON {
		// The text form shows the rest of a message that has a malformed parameter.
		var prefix string
		if d.CIC {
			prefix = fmt.Sprintf("CIC %d ", cic&maxCIC)
		}
		return []byte(prefix + m.Describe() + "\n"), err
	}
	object, fault := m.MarshalJSON()
	if err = cmp.Or(err, fault); err != nil {
		return d.refusal(err), err
	}
	output := []byte("{")
	if d.CIC {
		output = fmt.Appendf(output, "%q:%d,", keyCIC, cic&maxCIC)
	}
	if cic > maxCIC {
		output = fmt.Appendf(output, "%q:%d,", keyCICSpare, cic>>cicBits)
	}
	return fmt.Appendf(output, "%s\n", object[1:]), nil
}

func (d Decoder) parse(line []byte) (m *isup.Message, cic uint16, err error) {
	b, err := ParseHex(string(line))
	if err != nil {
		return nil, 0, err
	}
	if d.CIC {
		if len(b) < 2 {
			return nil, 0, errors.New("the input ends within the two octets of the CIC")
		}
		cic, b = binary.LittleEndian.Uint16(b), b[2:]
	}
	m, err = isup.Decode(b)
	return m, cic, err
}

// refusal returns the output that stands for a refused line.
func (d Decoder) refusal(reason error) []byte {
	if !d.JSON {
		return nil
	}
	text, _ := json.Marshal(reason.Error()) // A string cannot fail to encode.
	return fmt.Appendf(nil, "{\"error\":%s}\n", text)
}
