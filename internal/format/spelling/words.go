package spelling

// BoolPair is a pair of words for true and false.
type BoolPair int

// The pairs, of which only the first is never anything else.
const (
	TrueFalse BoolPair = iota // also as spreadsheets spell them in other languages
	YesNo                     // also y and n
	TF
)

// BoolWord accepts the words of any pair, in any case.
func BoolWord(s []byte) (value bool, pair BoolPair, ok bool) {
	var lower [len("verdadeiro")]byte
	if len(s) > len(lower) {
		return false, 0, false
	}
	for i, b := range s {
		lower[i] = b | 0x20
	}
	switch string(lower[:len(s)]) {
	case "true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar":
		return true, TrueFalse, true
	case "false", "falsch", "faux", "falso", "onwaar":
		return false, TrueFalse, true
	case "yes", "y", "no", "n":
		return lower[0] == 'y', YesNo, true
	case "t", "f":
		return lower[0] == 't', TF, true
	}
	return false, 0, false
}
