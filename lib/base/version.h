/* The product's name and version. The Makefile reads the version from here. */
#ifndef BASE_VERSION_H
#define BASE_VERSION_H

#define PRODUCT_NAME "sieve-deliver"
#define PRODUCT_VERSION "0.3.0"

#endif
