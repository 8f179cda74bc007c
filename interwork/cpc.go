package interwork

import (
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/isup"
)

// categories maps the URI parameter cpc to the Calling Party's Category. The
// first row that matches counts, in either direction.
var categories = []struct {
	cpc      string
	category isup.CallingPartyCategory
}{
	{"ordinary", isup.CategoryOrdinary},
	{"unknown", isup.CategoryUnknown},
	{"operator", isup.CategoryOperatorEnglish},
	{"operator", isup.CategoryOperatorFrench},
	{"operator", isup.CategoryOperatorGerman},
	{"operator", isup.CategoryOperatorRussian},
	{"operator", isup.CategoryOperatorSpanish},
	{"operator", isup.CategoryNationalOperator},
	{"priority", isup.CategoryPriority},
	{"data", isup.CategoryData},
	{"test", isup.CategoryTest},
	{"payphone", isup.CategoryPayphone},
	{"mobile-hplmn", isup.CategoryMobileHome},
	{"mobile-vplmn", isup.CategoryMobileVisited},
}

// categoryOf returns the category that the first address with a known cpc names.
func categoryOf(addresses []Address) isup.CallingPartyCategory {
	for _, a := range addresses {
		cpc, _ := sipuri.Param(a.URI, "cpc")
		for _, row := range categories {
			if strings.EqualFold(row.cpc, cpc) {
				return row.category
			}
		}
	}
	return isup.CategoryOrdinary
}

// cpcOf returns the URI parameter for an IAM's category. An ordinary caller
// needs none.
func (p Profile) cpcOf(iam *isup.Message) string {
	category, _ := isup.Get[isup.CallingPartyCategory](iam)
	reading := g500.Crossing{From: p.edition()}
	origin, _ := reading.ReadCategory(g500.Origin{Category: category})
	for _, row := range categories {
		if row.category == origin.Category && row.category != isup.CategoryOrdinary {
			return ";cpc=" + row.cpc
		}
	}
	return ""
}
