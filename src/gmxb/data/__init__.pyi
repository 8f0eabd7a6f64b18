from .source_file import DataFile as DataFile
