"""The five works: their inputs, their exhibits as recipes over the library, their print and our findings."""
