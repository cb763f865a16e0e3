package report

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestVerdictsFollowTheFigures(t *testing.T) {
	for want, c := range map[string]struct {
		must, aim Limit
		figure    Figure
	}{
		"| ≤ 2× | < 1× | 0.5× | met | met |":               {AtMost(2), Under(1), Measured(0.5)},
		"| ≤ 2× | < 1× | 1× (why) | met | **missed** |":    {AtMost(2), Under(1), Measured(1, "why")},
		"| ≤ 2× | < 1× | 2× | met | **missed** |":          {AtMost(2), Under(1), Measured(2)},
		"| ≤ 2× |  | 2× | **missed** |  |":                 {AtMost(2), Limit{}, Measured(2.001)},
		"| ≥ 1× | ≥ 3× | 0.9× | **missed** | **missed** |": {AtLeast(1), AtLeast(3), Measured(0.9)},
		"| ≥ 1× | ≥ 3× | 3× | met | met |":                 {AtLeast(1), AtLeast(3), Measured(3)},
		"| ≤ 2× | < 1× | not measured |  |  |":             {AtMost(2), Under(1), Figure{}},
	} {
		var p Page
		p.Targets([]Target{{"Speed", Ratio, c.must, c.aim, &c.figure}})
		if !strings.Contains(p.String(), "| Speed "+want+"\n") {
			t.Errorf("want %s in\n%s", want, p.String())
		}
	}
}

func TestUnits(t *testing.T) {
	got := []string{Time(12345 * time.Nanosecond), Time(10540 * time.Millisecond), Bytes(999), Bytes(18_040_000), Bytes(1 << 31), Count(35_007), Share(2999, 3000)}
	if want := []string{"0.0123 ms", "10.5 s", "999 B", "18.0 MB", "2.15 GB", "35,007", "99.9%"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
