package markup

const (
	MaxToken    = maxToken
	LongestMark = longestMark
	LongTag     = longTag
)
