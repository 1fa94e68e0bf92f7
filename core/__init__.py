"""The science and the records. Private to MyoFit: the public interface is the command line."""
