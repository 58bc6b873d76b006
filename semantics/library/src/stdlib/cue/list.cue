package list

Comparer: {
	T:    _
	x:    T
	y:    T
	less: bool
}

Ascending: {
	T:    number | string
	x:    T
	y:    T
	less: x < y
}

Descending: {
	T:    number | string
	x:    T
	y:    T
	less: x > y
}
