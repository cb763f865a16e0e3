package document

import (
	"math"
	"testing"
	"time"
)

func TestFileTimeRoundTrips(t *testing.T) {
	for input, expected := range map[string]string{
		"0001-01-01T00:00:00Z":           "0001-01-01T00:00:00Z", // no time
		"0001-01-01T05:00:00Z":           "0001-01-02T00:00:00Z",
		"1601-01-01T00:00:00Z":           "1601-01-01T00:00:00Z",
		"1677-09-22T00:00:00.001002003Z": "1677-09-22T00:00:00.001Z",
		"1678-01-01T00:00:00.000000001Z": "1678-01-01T00:00:00.000000001Z",
		"1969-12-31T23:59:59.999999999Z": "1969-12-31T23:59:59.999999999Z",
		"1970-01-01T00:00:00Z":           "1970-01-01T00:00:00Z",
		"2262-04-11T23:47:16.854775807Z": "2262-04-11T23:47:16.854775807Z",
		"2262-04-11T23:47:16.854775808Z": "2262-04-11T23:47:16.854Z",
		"2400-02-29T12:00:00.25Z":        "2400-02-29T12:00:00.25Z",
		"9999-12-31T23:59:59Z":           "9999-12-31T00:00:00Z",
	} {
		parsed, err := time.Parse(time.RFC3339Nano, input)
		if actual := DecodeFileTime(EncodeFileTime(parsed)).Format(time.RFC3339Nano); err != nil || actual != expected {
			t.Errorf("%s decodes as %s, expected %s (error %v)", input, actual, expected, err)
		}
	}
	if year := DecodeFileTime(EncodeFileTime(time.Unix(1<<60, 0))).Year(); year != 9999 {
		t.Errorf("2^60 seconds decode as year %d, expected 9999", year)
	}
}

func TestFileTimeCodesAreFrozen(t *testing.T) {
	for code, expected := range map[int64]time.Time{
		-9214560000000000000:            time.Date(1678, 1, 1, 0, 0, 0, 0, time.UTC),
		-1:                              time.Unix(0, -1),
		1700000000123456789:             time.Unix(1700000000, 123456789),
		math.MaxInt64:                   time.Unix(0, math.MaxInt64),
		math.MinInt64 + 62135510400_000: time.Unix(0, 0),
		math.MinInt64 + 72135510400_000: time.Unix(1e10, 0),
	} {
		if !DecodeFileTime(code).Equal(expected) || EncodeFileTime(expected) != code {
			t.Errorf("code %d decodes as %v, and %v encodes as %d", code, DecodeFileTime(code), expected, EncodeFileTime(expected))
		}
	}
}
