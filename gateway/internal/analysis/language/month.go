package language

import (
	"strings"
	"sync"
)

var monthNames = [...]string{
	"january jan januar janner jaenner janvier janv enero ene gennaio gen janeiro januari январь января янв",
	"february feb febr februar fevrier fev fevr febrero febbraio fevereiro februari февраль февраля фев февр",
	"march mar marz maerz mrz mars marzo marco maart mrt marts март марта мар",
	"april apr avril avr abril abr aprile апрель апреля апр",
	"may mai mayo maggio mag maio mei maj май мая",
	"june jun juni juin junio giugno giu junho июнь июня июн",
	"july jul juli juillet juil juill julio luglio lug julho июль июля июл",
	"august aug aout agosto ago augustus augusti август августа авг",
	"september sep sept septembre septiembre setiembre settembre set sett setembro сентябрь сентября сен сент",
	"october oct oktober okt octobre octubre ottobre ott outubro out октябрь октября окт",
	"november nov novembre noviembre novembro ноябрь ноября ноя нояб",
	"december dec dezember dez decembre diciembre dic dicembre dezembro desember des декабрь декабря дек",
}

var months = sync.OnceValue(func() map[string]int {
	m := make(map[string]int)
	for i, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			m[name] = i + 1
		}
	}
	return m
})

// ParseMonth returns 1 to 12 for a month's name or abbreviation, and else 0. Some are
// other words too (may, out, set, ago, des), so trust it only beside a day or a year.
func ParseMonth(folded string) int { return months()[folded] }
