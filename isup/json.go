package isup

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
)

// The keys of a message's JSON object that are not parameters.
const (
	keyType     = "type"
	keyOrder    = "order"
	keyLayout   = "layout"
	keyBody     = "body"
	keyEmbedded = "embedded"
)

// hexParameter is the JSON form of an unknown or malformed parameter.
type hexParameter struct {
	Hex Octets `json:"hex"`
}

// MarshalJSON returns one object: "type", then each parameter under the name
// of its code, as an array if it is repeated. "order" lists the optional
// parameters unless they are in ascending order of code, and "layout" holds
// any oddities. [Message.UnmarshalJSON] gives the same octets back.
func (m *Message) MarshalJSON() ([]byte, error) {
	b := fmt.Appendf(nil, "{%q:%q", keyType, m.Type)
	var err error
	put := func(key string, value any) {
		text, fault := json.Marshal(value)
		b, err = fmt.Appendf(b, `,"%s":%s`, key, text), cmp.Or(err, fault)
	}

	values := make(map[ParameterCode][]any)
	for _, p := range m.Parameters {
		if p.err != nil {
			return nil, p.err.within(m.Type, noOffset)
		}
		var value any = p.typed()
		if value == nil {
			value = hexParameter{Octets(p.Value)}
		}
		values[p.Code] = append(values[p.Code], value)
	}
	var order []string
	var optional []ParameterCode
	for i, p := range m.Parameters {
		if !m.isMandatory(i) {
			order, optional = append(order, p.Code.String()), append(optional, p.Code)
		}
		switch group := values[p.Code]; len(group) {
		case 0: // It was written with the first parameter of its kind.
		case 1:
			put(p.Code.String(), group[0])
		default:
			put(p.Code.String(), group)
		}
		delete(values, p.Code)
	}

	if !slices.IsSorted(optional) {
		put(keyOrder, order)
	}
	if m.quirks != nil {
		put(keyLayout, m.quirks)
	}
	if inner, _ := m.embedded(); inner != nil {
		put(keyEmbedded, inner)
	} else if m.body != nil {
		put(keyBody, m.body)
	}
	if err != nil {
		return nil, err
	}
	return append(b, '}'), nil
}
