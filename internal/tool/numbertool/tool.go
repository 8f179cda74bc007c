// Package numbertool implements "b2bua number", which applies a number plan to one called
// number and names the rule that applied.
package numbertool

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// Tool holds the options of both commands.
type Tool struct {
	Plan  numberfmt.Plan
	Pairs []string // settings, each KEY=VALUE
	JSON  bool
}

// Encode writes the address that a dialled number becomes.
func (t Tool) Encode(dialled string, out io.Writer) error {
	settings, err := t.settings()
	if err != nil {
		return err
	}
	a, rule, err := t.encode(dialled, settings)
	if err != nil {
		return err
	}
	if !t.JSON {
		_, err = fmt.Fprintf(out, "%v\n%v\n", a, rule)
		return err
	}
	return json.NewEncoder(out).Encode(struct {
		Nature uint8       `json:"noa"`
		Digits isup.Digits `json:"digits"`
		TNS    isup.Digits `json:"tns,omitempty"`
	}{uint8(a.Nature), a.Digits, a.TNS.Digits})
}

// encode treats the settings as the call's own, so that a setting that cannot be met is an error rather than ignored.
func (t Tool) encode(dialled string, settings numberfmt.Settings) (numberfmt.Address, numberfmt.Rule, error) {
	n, rule, err := t.Plan.Parse(dialled, settings)
	if err != nil {
		return numberfmt.Address{}, rule, err
	}
	n.Settings = n.Settings.Or(settings)
	return t.Plan.Encode(n, settings)
}

// Decode writes the number and the settings from which Encode makes an address.
// It refuses an address that no such pair gives.
func (t Tool) Decode(nature isup.NatureOfAddress, digits, tns string, out io.Writer) error {
	given, err := t.settings()
	if err != nil {
		return err
	}
	// A final F is the end-of-pulsing signal (ST).
	a := numberfmt.Address{Nature: nature, Digits: isup.Digits(strings.TrimSuffix(strings.ToUpper(digits), "F"))}
	if tns != "" {
		if !t.Plan.UsesTNS() {
			return fmt.Errorf("plan %s has no transit network selection", t.Plan.Name())
		}
		a.TNS = isup.TransitNetworkSelection{Type: isup.NetworkIdentificationNational, Digits: isup.Digits(tns)}
	}
	n, rule, err := t.Plan.Decode(a, given)
	if err != nil {
		return err
	}
	number, settings := n.Dial()
	if country := given.Get("country_code"); country != "" && nature == isup.NationalNumber {
		_ = settings.Set("country_code", country) // Set has accepted this value already.
	}
	if err := t.verify(a, number, settings); err != nil {
		return fmt.Errorf("%v is read as %s (%v), but %w", a, number, rule, err)
	}
	if !t.JSON {
		_, err = fmt.Fprintf(out, "%s\n%v\n", strings.TrimSpace(number+" "+settings.String()), rule)
		return err
	}
	return json.NewEncoder(out).Encode(struct {
		Number   string            `json:"number"`
		Settings map[string]string `json:"settings"`
	}{number, maps.Collect(settings.All())})
}

// verify checks that the number and the settings, once typed in again, give a.
func (t Tool) verify(a numberfmt.Address, number string, settings numberfmt.Settings) error {
	t.Pairs = strings.Fields(settings.String())
	typed, err := t.settings()
	if err != nil {
		return err
	}
	again, _, err := t.encode(number, typed)
	if err == nil && (again.Nature != a.Nature || again.Digits != a.Digits || again.TNS.Digits != a.TNS.Digits) {
		return fmt.Errorf("plan %s writes that as %v", t.Plan.Name(), again)
	}
	return err
}

func (t Tool) settings() (s numberfmt.Settings, err error) {
	for _, pair := range t.Pairs {
		key, value, _ := strings.Cut(pair, "=")
		if err := s.Set(key, value); err != nil {
			return s, err
		}
	}
	return s, nil
}
