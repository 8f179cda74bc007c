package isup

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// UnmarshalJSON reads what [Message.MarshalJSON] writes. The order of keys does
// not matter, a missing field is zero, and a parameter that "order" does not
// list goes last. Unknown keys, repeated keys and values that do not fit their
// fields are errors.
func (m *Message) UnmarshalJSON(data []byte) error {
	object, err := readObject(data)
	if err != nil {
		return errorAt(0, 0, noOffset, "%v", err)
	}
	var read Message
	if err := read.fromObject(object); err != nil {
		return err.within(read.Type, noOffset)
	}
	*m = read
	return nil
}

func (m *Message) fromObject(object map[string]json.RawMessage) *Error {
	var name string
	if json.Unmarshal(object[keyType], &name) != nil {
		return errorAt(0, 0, noOffset, `%q must name the message, such as "IAM"`, keyType)
	}
	var known bool
	if m.Type, known = typeNamed(name); !known {
		return errorAt(0, 0, noOffset, "unknown message type %.40q", name)
	}
	if object[keyBody] != nil && object[keyEmbedded] != nil {
		return errorAt(0, 0, noOffset, "%q and %q exclude each other", keyBody, keyEmbedded)
	}

	var order []string
	for _, key := range slices.Sorted(maps.Keys(object)) {
		var err error
		data := object[key]
		switch key {
		case keyType:
		case keyOrder:
			err = readValue(data, &order)
		case keyLayout:
			err = readValue(data, &m.quirks)
		case keyBody:
			err = readValue(data, &m.body)
		case keyEmbedded:
			err = m.embed(data)
		default:
			if err := m.addJSON(key, data); err != nil {
				return err
			}
		}
		if err != nil {
			return errorAt(0, 0, noOffset, "%s: %v", key, err)
		}
	}
	return m.arrange(order)
}

// embed makes a message in JSON the body of a PAM.
func (m *Message) embed(data []byte) error {
	object, err := readObject(data)
	if err != nil {
		return err
	}
	if m.Type != PAM || object[keyEmbedded] != nil {
		return errors.New("only a PAM embeds a message, and only one level deep")
	}
	var inner Message
	if err := inner.fromObject(object); err != nil {
		return errors.New(err.within(inner.Type, noOffset).text())
	}
	b, fault := inner.encode(nil, false)
	if fault != nil {
		return errors.New(fault.text())
	}
	m.body = new(Octets(b))
	return nil
}

// addJSON appends the parameter under a key, or each of an array of them.
func (m *Message) addJSON(key string, data json.RawMessage) *Error {
	code, ok := codeNamed(key)
	if !ok {
		return errorAt(0, 0, noOffset, "unknown key %.60q", key)
	}
	var list []json.RawMessage
	if json.Unmarshal(data, &list) != nil || list == nil {
		list = []json.RawMessage{data}
	}
	for _, item := range list {
		p, err := readParameter(code, item)
		if err != nil {
			return errorAt(0, code, noOffset, "%v", err)
		}
		if p.err != nil {
			return p.err
		}
		m.Parameters = append(m.Parameters, p)
	}
	return nil
}

func readParameter(code ParameterCode, data []byte) (RawParameter, error) {
	var object map[string]json.RawMessage
	if data[0] == '{' {
		var err error
		if object, err = readObject(data); err != nil {
			return RawParameter{}, err
		}
	}
	if object["hex"] != nil {
		if len(object) > 1 {
			return RawParameter{}, errors.New(`give either "hex" or fields, not both`)
		}
		var p hexParameter
		err := readValue(data, &p)
		return RawParameter{Code: code, Value: []byte(p.Hex)}, err
	}
	codec := definitions[code].codec
	if codec == nil {
		return RawParameter{}, errors.New(`it has no fields: want {"hex": "..."}`)
	}
	value := reflect.New(codec.goType())
	if err := readValue(data, value.Interface()); err != nil {
		return RawParameter{}, err
	}
	return Raw(value.Elem().Interface().(Parameter)), nil
}

// arrange puts the parameters in wire order: mandatory ones, those that order
// names, and the others by ascending code.
func (m *Message) arrange(order []string) *Error {
	slices.SortStableFunc(m.Parameters, func(a, b RawParameter) int { return cmp.Compare(a.Code, b.Code) })
	f := m.Type.format()
	wanted := slices.Concat(f.fixed, f.variable)
	for _, name := range order {
		code, ok := codeNamed(name)
		if !ok {
			return errorAt(0, 0, noOffset, "%s: unknown parameter %.60q", keyOrder, name)
		}
		wanted = append(wanted, code)
	}
	var arranged []RawParameter
	for _, code := range wanted {
		if i := m.index(code); i >= 0 {
			arranged = append(arranged, m.Parameters[i])
			m.Parameters = slices.Delete(m.Parameters, i, i+1)
		}
	}
	m.Parameters = append(arranged, m.Parameters...)
	return nil
}

// typeAliases are the acronyms that Wireshark spells differently.
var typeAliases = map[string]MessageType{"UBLA": UBA, "IDS": IRS, "SDN": SDM, "UUI": USR}

func typeNamed(name string) (MessageType, bool) {
	name = strings.ToUpper(name)
	if digits, ok := strings.CutPrefix(name, "0X"); ok {
		n, err := strconv.ParseUint(digits, 16, 8)
		return MessageType(n), err == nil
	}
	for t := range formats {
		if name != "" && formats[t].name == name {
			return MessageType(t), true
		}
	}
	t, ok := typeAliases[name]
	return t, ok
}

// codeNamed also takes "parameter_N" for a known code, so that JSON stays
// readable after this package has learnt the parameter.
func codeNamed(name string) (ParameterCode, bool) {
	for code := range definitions {
		if name != "" && definitions[code].name == name {
			return ParameterCode(code), true
		}
	}
	digits, ok := strings.CutPrefix(name, "parameter_")
	n, err := strconv.ParseUint(digits, 10, 8)
	return ParameterCode(n), ok && err == nil && n != 0
}

// readObject splits a JSON object. It refuses a repeated key, of which
// encoding/json would silently keep the last.
func readObject(data []byte) (map[string]json.RawMessage, error) {
	d := json.NewDecoder(bytes.NewReader(data))
	if open, _ := d.Token(); open != json.Delim('{') || !json.Valid(data) {
		return nil, errors.New("want one JSON object")
	}
	object := make(map[string]json.RawMessage)
	for d.More() {
		token, err := d.Token()
		var value json.RawMessage
		if err := cmp.Or(err, d.Decode(&value)); err != nil {
			return nil, err
		}
		key, _ := token.(string)
		if object[key] != nil {
			return nil, fmt.Errorf("key %.60q occurs twice", key)
		}
		object[key] = value
	}
	return object, nil
}

// readValue is a strict json.Unmarshal whose errors speak of JSON, not of Go.
func readValue(data []byte, into any) error {
	if string(data) == "null" {
		return errors.New("null is not a value: leave the key out")
	}
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields()
	err := d.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := mismatch.Field[strings.LastIndex(mismatch.Field, ".")+1:]
		if field != "" {
			field += ": "
		}
		return fmt.Errorf("%sfound %s, want %s", field, mismatch.Value, jsonKind(mismatch.Type))
	}
	if err != nil {
		return errors.New(strings.TrimPrefix(err.Error(), "json: "))
	}
	return nil
}

func jsonKind(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Pointer:
		return jsonKind(t.Elem())
	case reflect.Bool:
		return "true or false"
	case reflect.String:
		return "a string"
	case reflect.Struct:
		return "an object"
	case reflect.Slice:
		return "an array"
	default:
		return "a whole number within the field's range"
	}
}
