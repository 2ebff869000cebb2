"""The JSON documents: the fields of each, and the migrations from their earlier versions."""
