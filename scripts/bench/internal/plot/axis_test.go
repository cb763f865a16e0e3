package plot

import (
	"strings"
	"testing"
)

func TestTimeAxisCoversItsValuesWithRoundTicks(t *testing.T) {
	for want, values := range map[string][]float64{
		"0.001 0.01 0.1 1 10": {0.004, 3},
		"0 10 20 30 40 50":    {12, 47},
		"0 0.1 0.2 0.3 0.4":   {0.35},
		"0 20 40 60 80 100":   {99, 10},
	} {
		a := timeAxis(values)
		var labels []string
		for _, tick := range a.ticks {
			labels = append(labels, label(tick))
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%v has ticks %s, want %s", values, got, want)
		}
		for _, v := range values {
			if at := a.at(v); at <= 0 || at > 1 {
				t.Errorf("%v lies at %v", v, at)
			}
		}
	}
}
