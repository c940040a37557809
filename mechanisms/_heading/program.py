from __future__ import annotations
from dataclasses import dataclass
from functools import cached_property
import numpy as np
from .._bounds.formulation.program import *
from .._bounds.formulation.program import HAIR
from .._site.strata import LAYER, TOP
from . import equilibrium, cones

@dataclass(frozen=True)
class SolidProgram(Program):
    degree: int = 2
    @cached_property
    def equations(self):
        return (equilibrium.static if self.is_static else equilibrium.kinematic)(self.site, self.mesh, self.degree)
    @cached_property
    def loads(self):
        return self.equations.loading(self.site.overburden(self.equations.depths)/self.unit)
    @cached_property
    def strata(self):
        return np.repeat(self.site.stratum(self.mesh.corners[..., 2].mean(axis=1)), len(equilibrium.powers(self.degree)))
    @cached_property
    def depths(self):
        w=equilibrium.powers(self.degree)
        w=w/self.degree if self.is_static else (w+1)/(self.degree+4)
        return (self.mesh.corners[...,2]@w.T).ravel()
    @cached_property
    def cones(self):
        radii, owners, rows = np.zeros((len(self.depths), 3)), [np.empty(0, np.intp)], [np.empty((0, 9))]
        for strength, at in self.materials():
            i,s=self.lines(strength)
            radii[at,0]=np.maximum((i[0]+s[0]*self.effective[at])/self.unit,HAIR); radii[at,1]=s[0]
        if self.is_static:
            t,side=np.nonzero(self.site.face_kinds(self.mesh)[self.mesh.sides]==FAR)
            w=equilibrium.powers(self.degree); f,p=np.nonzero(w.T[side]==0)
            at=t[f]*len(w)+p; axis=np.abs(self.mesh.normals[t,side]).argmax(axis=1)[f]
            for sign in (1,-1):
                r=np.zeros((len(at),9)); r[:,0]=2*radii[at,0]/(1-sign*radii[at,1]); r[np.arange(len(at)),1+axis]=-sign
                rows.append(r); owners.append(at)
        owner = np.concatenate(owners)
        starts = np.append(0, np.cumsum(np.bincount(owner, minlength=len(radii))))
        return Cones(radii, starts, np.vstack(rows)[np.argsort(owner, kind="stable")])
    def at_rest(self): return np.zeros((len(self.depths),8))
    def imbalance(self,a): return self.equations.balance(a.x[:,:6])+self.equations.pressure*a.pressure-(1-a.relief)*self.loads
