// Package hugeheap puts the heap on huge pages. In a virtual machine the faults of
// small ones can cost a short run more than its algebra.
//
// The runtime has no setting for that, but it takes stacks from the heap, does not
// touch or clear them, and reuses their place before it maps more. So a goroutine grows
// a large stack, gives the advice for it, and ends. That takes address space, not memory.
//
// Packages start in the order of their paths, once their imports have. To come before
// the libraries fill the heap, this one must import nothing that needs os or time.
package hugeheap
