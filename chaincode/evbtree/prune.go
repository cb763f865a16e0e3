package evbtree

// findCandidates returns the ids that every group may have, judging by the entries read
// so far and by the unopened children, which are those of the steps from level on.
func (w *Walk) findCandidates(level int) *bitmap {
	return w.intersectGroups(func(group *bitmap, term int) {
		w.visitSteps(term, func(index int, s *Step) {
			group.addEntries(s.Entries, true)
			for i := 0; index >= level && i < len(s.Children); i++ {
				group.addPath(s.Children[i])
			}
		})
	})
}

// intersectGroups returns the ids that every group of the trapdoor has, where addTerm adds
// one term's ids to its group. The next call overwrites the returned bitmap.
func (w *Walk) intersectGroups(addTerm func(group *bitmap, term int)) *bitmap {
	w.intersection.reset(w.idLimit)
	term := 0
	for g, terms := range w.trapdoor.Groups {
		w.group.reset(w.idLimit)
		for end := term + len(terms); term < end; term++ {
			addTerm(&w.group, term)
		}
		if g > 0 {
			w.group.intersect(&w.intersection)
		}
		w.group, w.intersection = w.intersection, w.group
	}
	return &w.intersection
}

// visitSteps visits the step with this index and all that were reached from it: the
// oldest version first, and each version's lists by ascending id.
func (w *Walk) visitSteps(index int, visit func(index int, s *Step)) {
	s := &w.Steps[index]
	if s.Link != nil {
		w.visitSteps(int(s.olderVersion), visit)
	}
	visit(index, s)
	for child := s.firstChild; child < s.endChild; child++ {
		w.visitSteps(int(child), visit)
	}
}
