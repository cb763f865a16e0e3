package pdf

const (
	MaxParallel = maxParallel
	TimeWarning = timeWarning
)

func (e *Engine) Started() bool { return e.ready != nil }
