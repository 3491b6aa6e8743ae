// libwstr for C++11 and later: owning types, and errors as exceptions.
//
// A method does what the function of the same name in wstr.h does, and that header states
// the contracts. Where the function would return a status other than WSTR_OK, the method
// throws wstr::Error. A conflict is an outcome, and is not thrown.
//
// Owners move, and copy only by clone(). A moved-from owner is empty: its methods throw
// WSTR_NULL_POINTER. get() lends the C handle, and release() gives it away.

#ifndef WSTR_HPP
#define WSTR_HPP

#include "wstr/propagator.hpp"
#include "wstr/search.hpp"

#endif
