package console

import (
	"net/http"

	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/internal/tool/explain"
	"github.com/isthmus/isthmus/internal/tool/isuptool"
	"github.com/isthmus/isthmus/isup"
)

// explanation is the result of "b2bua explain --json", with its ISUP messages and causes decoded for display.
type explanation struct {
	*explain.Result
	// Decoded holds each ISUP message by its hex, and Causes the name of each cause.
	Decoded map[string]*decoded `json:"decoded"`
	Causes  map[int]string      `json:"causes"`
}

func (c Console) explain(w http.ResponseWriter, r *http.Request) {
	result, err := c.runExplain(newForm(r.URL))
	if err != nil {
		admin.WriteError(w, http.StatusBadRequest, err.Error())
		return
	}
	e := explanation{result, map[string]*decoded{}, map[int]string{}}
	e.addNames(result.Arrives, result.Refusal)
	for _, a := range result.Attempts {
		e.addNames(a.Leaves, a.Refusal)
	}
	admin.WriteJSON(w, e)
}

// runExplain explains the call that the query describes. Its parameters are the flags of "b2bua explain".
func (c Console) runExplain(f *form) (*explain.Result, error) {
	q := explain.Query{
		From: f.text("from"), User: f.text("user"), Dialled: f.text("dialled"), Calling: f.text("calling"),
		Withheld: f.choice("privacy", "true", "false") == "true", TNS: f.text("tns"),
	}
	nature, _ := f.number("noa", 1, 127)
	q.Nature = isup.NatureOfAddress(nature)
	if category, ok := f.number("category", 0, 255); ok {
		q.Category = new(isup.CallingPartyCategory(category))
	}
	if text := f.text("iam"); text != "" {
		octets, err := isuptool.ParseHex(text)
		if err == nil {
			q.IAM, err = isup.Decode(octets)
		}
		if err != nil {
			f.fail("iam", "%v", err)
		}
	}
	if err := f.finish(); err != nil {
		return nil, err
	}
	explainer, err := explain.New(c.Config())
	if err != nil {
		return nil, err
	}
	return explainer.Explain(q)
}

func (e explanation) addNames(m *explain.Message, refusal *explain.Refusal) {
	if m != nil && m.ISUP != nil {
		octets, _ := m.ISUP.MarshalBinary() // This has succeeded before, when Hex was made.
		e.Decoded[m.Hex] = decodedOf(m.ISUP.Type.String(), (&mask.Mask{Reveal: true}).ISUP(m.ISUP).Parameters, octets)
	}
	if refusal != nil {
		e.Causes[int(refusal.Cause)] = refusal.Cause.String()
		e.addNames(refusal.Leaves, nil)
	}
}
