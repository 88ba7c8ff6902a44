// Package firstheap puts the start of the heap on huge pages, before the libraries
// fill it. In a virtual machine their page faults are a large part of a short run.
//
// Packages start in the order of their paths, once their imports have. This one
// must import nothing that needs os or time, or it comes too late.
package firstheap
