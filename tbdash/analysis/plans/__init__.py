"""What would more effort change, and which effort is best?"""
